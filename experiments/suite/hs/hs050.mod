# Hock-Schittkowski 50: powers of differences on three linear equalities
# published: 0
# point: 1 1 1 1 1

var x1 := 35;
var x2 := -31;
var x3 := 11;
var x4 := 5;
var x5 := -5;

minimize f: (x1 - x2)^2 + (x2 - x3)^2 + (x3 - x4)^4 + (x4 - x5)^2;

subject to c1: x1 + 2*x2 + 3*x3 = 6;
subject to c2: x2 + 2*x3 + 3*x4 = 6;
subject to c3: x3 + 2*x4 + 3*x5 = 6;
