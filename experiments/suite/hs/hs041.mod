# Hock-Schittkowski 41: a parcel whose girth is a variable
# published: 1.925925926
# point: 0.6666666667 0.3333333333 0.3333333333 2

var x1 >= 0, <= 1, := 2;
var x2 >= 0, <= 1, := 2;
var x3 >= 0, <= 1, := 2;
var x4 >= 0, <= 2, := 2;

minimize f: 2 - x1*x2*x3;

subject to c1: x1 + 2*x2 + 2*x3 - x4 = 0;
