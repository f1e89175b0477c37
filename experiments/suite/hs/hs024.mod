# Hock-Schittkowski 24: a quintic on a triangle
# published: -1
# point: 3 1.732050808

var x1 >= 0, := 1;
var x2 >= 0, := 0.5;

minimize f: ((x1 - 3)^2 - 9)*x2^3/(27*sqrt(3));

subject to c1: x1/sqrt(3) - x2 >= 0;
subject to c2: x1 + sqrt(3)*x2 >= 0;
subject to c3: 6 - x1 - sqrt(3)*x2 >= 0;
