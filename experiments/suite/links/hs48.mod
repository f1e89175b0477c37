# One link of Luksan and Vlcek's problem 5.13, the chained modified HS48.

var x1 := 3;
var x2 := 5;
var x3 := -3;
var x4 := 3;
var x5 := 5;

minimize f: (x1 - 1)^2 + (x2 - x3)^2 + (x4 - x5)^4;

subject to c1: x1 + x2^2 + x3 + x4 + x5 = 5;
subject to c2: x3^2 - 2*(x4 + x5) = 3;
