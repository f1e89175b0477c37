# Hock-Schittkowski 65: least squares in a ball
# published: 0.9535288567

var x1 >= -4.5, <= 4.5, := -5;
var x2 >= -4.5, <= 4.5, := 5;
var x3 >= -5, <= 5, := 0;

minimize f: (x1 - x2)^2 + (x1 + x2 - 10)^2/9 + (x3 - 5)^2;

subject to c1: 48 - x1^2 - x2^2 - x3^2 >= 0;
