# Hock-Schittkowski 27: a curved valley on a parabolic cylinder
# published: 0.04
# point: -1 1 0

var x1 := 2;
var x2 := 2;
var x3 := 2;

minimize f: 0.01*(x1 - 1)^2 + (x2 - x1^2)^2;

subject to c1: x1 + x3^2 + 1 = 0;
