# Hock-Schittkowski 9: a periodic objective on a line
# published: -0.5
# point: -3 -4

param pi := 4*atan(1);

var x1 := 0;
var x2 := 0;

minimize f: sin(pi*x1/12)*cos(pi*x2/16);

subject to c1: 4*x1 - 3*x2 = 0;
