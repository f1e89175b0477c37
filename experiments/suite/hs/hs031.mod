# Hock-Schittkowski 31: a weighted norm beyond a hyperbola
# published: 6
# point: 0.5773502692 1.732050808 0

var x1 >= -10, <= 10, := 1;
var x2 >= 1, <= 10, := 1;
var x3 >= -10, <= 1, := 1;

minimize f: 9*x1^2 + x2^2 + 9*x3^2;

subject to c1: x1*x2 - 1 >= 0;
