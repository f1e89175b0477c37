# Hock-Schittkowski 34: a linear objective under two nested exponentials
# published: -0.8340324452
# point: 0.8340324452 2.302585093 10

var x1 >= 0, <= 100, := 0;
var x2 >= 0, <= 100, := 1.05;
var x3 >= 0, <= 10, := 2.9;

minimize f: -x1;

subject to c1: x2 - exp(x1) >= 0;
subject to c2: x3 - exp(x2) >= 0;
