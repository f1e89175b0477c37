# Hock-Schittkowski 23: the least norm outside four conics
# published: 2
# point: 1 1

var x1 >= -50, <= 50, := 3;
var x2 >= -50, <= 50, := 1;

minimize f: x1^2 + x2^2;

subject to c1: x1 + x2 - 1 >= 0;
subject to c2: x1^2 + x2^2 - 1 >= 0;
subject to c3: 9*x1^2 + x2^2 - 9 >= 0;
subject to c4: x1^2 - x2 >= 0;
subject to c5: x2^2 - x1 >= 0;
