# Hock-Schittkowski 14: the distance to a chord of an ellipse
# published: 1.393464981
# point: 0.8228756555 0.9114378278

var x1 := 2;
var x2 := 2;

minimize f: (x1 - 2)^2 + (x2 - 1)^2;

subject to c1: 1 - x1^2/4 - x2^2 >= 0;
subject to c2: x1 - 2*x2 + 1 = 0;
