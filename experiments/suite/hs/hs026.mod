# Hock-Schittkowski 26: a singular quartic on a quartic surface
# published: 0
# point: 1 1 1

var x1 := -2.6;
var x2 := 2;
var x3 := 2;

minimize f: (x1 - x2)^2 + (x2 - x3)^4;

subject to c1: (1 + x2^2)*x1 + x3^4 = 3;
