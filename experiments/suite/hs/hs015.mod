# Hock-Schittkowski 15: Rosenbrock's function beyond a hyperbola
# published: 306.5
# point: 0.5 2

var x1 <= 0.5, := -2;
var x2 := 1;

minimize f: 100*(x2 - x1^2)^2 + (1 - x1)^2;

subject to c1: x1*x2 - 1 >= 0;
subject to c2: x1 + x2^2 >= 0;
