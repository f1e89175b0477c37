# Hock-Schittkowski 55: a transport problem with a redundant equality
# published: 6.333333333
# point: 0 1.333333333 1.666666667 1 0.6666666667 0.3333333333
# local: 6.666666667

var x1 >= 0, <= 1, := 1;
var x2 >= 0, := 2;
var x3 >= 0, := 0;
var x4 >= 0, <= 1, := 0;
var x5 >= 0, := 0;
var x6 >= 0, := 2;

minimize f: x1 + 2*x2 + 4*x5 + exp(x1*x4);

subject to c1: x1 + 2*x2 + 5*x5 = 6;
subject to c2: x1 + x2 + x3 = 3;
subject to c3: x4 + x5 + x6 = 2;
subject to c4: x1 + x4 = 1;
subject to c5: x2 + x5 = 2;
subject to c6: x3 + x6 = 2;
