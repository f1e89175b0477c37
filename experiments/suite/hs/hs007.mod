# Hock-Schittkowski 7: a logarithm on a quartic curve
# published: -1.732050808
# point: 0 1.732050808

var x1 := 2;
var x2 := 2;

minimize f: log(1 + x1^2) - x2;

subject to c1: (1 + x1^2)^2 + x2^2 = 4;
