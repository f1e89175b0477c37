# Hock-Schittkowski 17: Rosenbrock's function where two parabolas cross
# published: 1
# point: 0 0

var x1 >= -0.5, <= 0.5, := -2;
var x2 <= 1, := 1;

minimize f: 100*(x2 - x1^2)^2 + (1 - x1)^2;

subject to c1: x2^2 - x1 >= 0;
subject to c2: x1^2 - x2 >= 0;
