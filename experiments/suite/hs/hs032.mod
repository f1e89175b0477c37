# Hock-Schittkowski 32: a quadratic on the simplex with a cubic inequality
# published: 1
# point: 0 0 1

var x1 >= 0, := 0.1;
var x2 >= 0, := 0.7;
var x3 >= 0, := 0.2;

minimize f: (x1 + 3*x2 + x3)^2 + 4*(x1 - x2)^2;

subject to c1: 6*x2 + 4*x3 - x1^3 - 3 >= 0;
subject to c2: 1 - x1 - x2 - x3 = 0;
