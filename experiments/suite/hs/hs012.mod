# Hock-Schittkowski 12: a convex quadratic on an ellipse
# published: -30
# point: 2 3

var x1 := 0;
var x2 := 0;

minimize f: 0.5*x1^2 + x2^2 - x1*x2 - 7*x1 - 7*x2;

subject to c1: 25 - 4*x1^2 - x2^2 >= 0;
