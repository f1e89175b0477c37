# Hock-Schittkowski 21: a convex QP in two variables
# published: -99.96
# point: 2 0

var x1 >= 2, <= 50, := -1;
var x2 >= -50, <= 50, := -1;

minimize f: 0.01*x1^2 + x2^2 - 100;

subject to c1: 10*x1 - x2 - 10 >= 0;
