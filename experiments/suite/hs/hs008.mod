# Hock-Schittkowski 8: where a circle meets a hyperbola
# published: -1

var x1 := 2;
var x2 := 1;

minimize f: -1;

subject to c1: x1^2 + x2^2 = 25;
subject to c2: x1*x2 = 9;
