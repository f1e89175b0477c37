# Hock-Schittkowski 22: the distance to a segment of a parabola
# published: 1
# point: 1 1

var x1 := 2;
var x2 := 2;

minimize f: (x1 - 2)^2 + (x2 - 1)^2;

subject to c1: 2 - x1 - x2 >= 0;
subject to c2: x2 - x1^2 >= 0;
