# Hock-Schittkowski 1: Rosenbrock's function with an inactive bound
# published: 0
# point: 1 1

var x1 := -2;
var x2 >= -1.5, := 1;

minimize f: 100*(x2 - x1^2)^2 + (1 - x1)^2;
