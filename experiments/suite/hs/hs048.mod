# Hock-Schittkowski 48: least squares on two linear equalities
# published: 0
# point: 1 1 1 1 1

var x1 := 3;
var x2 := 5;
var x3 := -3;
var x4 := 2;
var x5 := -2;

minimize f: (x1 - 1)^2 + (x2 - x3)^2 + (x4 - x5)^2;

subject to c1: x1 + x2 + x3 + x4 + x5 = 5;
subject to c2: x3 - 2*(x4 + x5) = -3;
