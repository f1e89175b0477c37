# Hock-Schittkowski 66: a trade-off under two nested exponentials
# published: 0.5181632741

var x1 >= 0, <= 100, := 0;
var x2 >= 0, <= 100, := 1.05;
var x3 >= 0, <= 10, := 2.9;

minimize f: 0.2*x3 - 0.8*x1;

subject to c1: x2 - exp(x1) >= 0;
subject to c2: x3 - exp(x2) >= 0;
