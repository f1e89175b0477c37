# Hock-Schittkowski 56: the post office parcel with its limits as squared sines
# published: -3.456

var x1 := 1;
var x2 := 1;
var x3 := 1;
var x4 := asin(sqrt(1/4.2));
var x5 := asin(sqrt(1/4.2));
var x6 := asin(sqrt(1/4.2));
var x7 := asin(sqrt(5/7.2));

minimize f: -x1*x2*x3;

subject to c1: x1 - 4.2*sin(x4)^2 = 0;
subject to c2: x2 - 4.2*sin(x5)^2 = 0;
subject to c3: x3 - 4.2*sin(x6)^2 = 0;
subject to c4: x1 + 2*x2 + 2*x3 - 7.2*sin(x7)^2 = 0;
