# Hock-Schittkowski 81: problem 80 with a concave term that vanishes on the rows
# published: 0.0539498478
# point: -1.717143 1.595709 1.827247 -0.7636413 -0.763645

var x1 >= -2.3, <= 2.3, := -2;
var x2 >= -2.3, <= 2.3, := 2;
var x3 >= -3.2, <= 3.2, := 2;
var x4 >= -3.2, <= 3.2, := -1;
var x5 >= -3.2, <= 3.2, := -1;

minimize f: exp(x1*x2*x3*x4*x5) - 0.5*(x1^3 + x2^3 + 1)^2;

subject to c1: x1^2 + x2^2 + x3^2 + x4^2 + x5^2 = 10;
subject to c2: x2*x3 - 5*x4*x5 = 0;
subject to c3: x1^3 + x2^3 = -1;
