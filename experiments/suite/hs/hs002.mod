# Hock-Schittkowski 2: Rosenbrock's function with an active bound
# published: 0.0504261879
# point: 1.224370749 1.5
# local: 4.941229318

var x1 := -2;
var x2 >= 1.5, := 1;

minimize f: 100*(x2 - x1^2)^2 + (1 - x1)^2;
