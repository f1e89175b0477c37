# Hock-Schittkowski 11: the distance to a parabola
# published: -8.498464223

var x1 := 4.9;
var x2 := 0.1;

minimize f: (x1 - 5)^2 + x2^2 - 25;

subject to c1: x2 - x1^2 >= 0;
