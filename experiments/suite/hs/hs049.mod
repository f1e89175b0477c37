# Hock-Schittkowski 49: even powers on two linear equalities
# published: 0
# point: 1 1 1 1 1

var x1 := 10;
var x2 := 7;
var x3 := 2;
var x4 := -3;
var x5 := 0.8;

minimize f: (x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6;

subject to c1: x1 + x2 + x3 + 4*x4 = 7;
subject to c2: x3 + 5*x5 = 6;
