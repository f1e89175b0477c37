# Hock-Schittkowski 28: least squares on a plane
# published: 0
# point: 0.5 -0.5 0.5

var x1 := -4;
var x2 := 1;
var x3 := 1;

minimize f: (x1 + x2)^2 + (x2 + x3)^2;

subject to c1: x1 + 2*x2 + 3*x3 = 1;
