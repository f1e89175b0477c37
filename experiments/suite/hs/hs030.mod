# Hock-Schittkowski 30: the least norm outside a cylinder
# published: 1
# point: 1 0 0

var x1 >= 1, <= 10, := 1;
var x2 >= -10, <= 10, := 1;
var x3 >= -10, <= 10, := 1;

minimize f: x1^2 + x2^2 + x3^2;

subject to c1: x1^2 + x2^2 - 1 >= 0;
