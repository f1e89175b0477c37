# Hock-Schittkowski 47: powers of differences on three polynomial equalities
# published: 0
# point: 1 1 1 1 1
# local: -0.02671418269
# note: The published solution is a KKT point but no minimum: the objective falls
#   at third order along the rows, to a local solution with f = -0.0267.

var x1 := 2;
var x2 := sqrt(2);
var x3 := -1;
var x4 := 2 - sqrt(2);
var x5 := 0.5;

minimize f: (x1 - x2)^2 + (x2 - x3)^3 + (x3 - x4)^4 + (x4 - x5)^4;

subject to c1: x1 + x2^2 + x3^3 = 3;
subject to c2: x2 - x3^2 + x4 = 1;
subject to c3: x1*x5 = 1;
