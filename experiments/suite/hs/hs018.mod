# Hock-Schittkowski 18: a quadratic beyond a hyperbola and a circle
# published: 5
# point: 15.8113883 1.58113883

var x1 >= 2, <= 50, := 2;
var x2 >= 0, <= 50, := 2;

minimize f: 0.01*x1^2 + x2^2;

subject to c1: x1*x2 - 25 >= 0;
subject to c2: x1^2 + x2^2 - 25 >= 0;
