# Hock-Schittkowski 36: the post office parcel with tight bounds
# published: -3300
# point: 20 11 15

var x1 >= 0, <= 20, := 10;
var x2 >= 0, <= 11, := 10;
var x3 >= 0, <= 42, := 10;

minimize f: -x1*x2*x3;

subject to c1: 72 - x1 - 2*x2 - 2*x3 >= 0;
