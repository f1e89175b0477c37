# Hock-Schittkowski 16: Rosenbrock's function outside two parabolas
# published: 0.25
# point: 0.5 0.25
# local: 23.14466094

var x1 >= -0.5, <= 0.5, := -2;
var x2 <= 1, := 1;

minimize f: 100*(x2 - x1^2)^2 + (1 - x1)^2;

subject to c1: x1 + x2^2 >= 0;
subject to c2: x1^2 + x2 >= 0;
