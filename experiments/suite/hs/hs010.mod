# Hock-Schittkowski 10: a linear objective on an ellipse
# published: -1
# point: 0 1

var x1 := -10;
var x2 := 10;

minimize f: x1 - x2;

subject to c1: -3*x1^2 + 2*x1*x2 - x2^2 + 1 >= 0;
