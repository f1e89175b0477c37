# One link of Luksan and Vlcek's problem 5.11, the chained HS46.

var x1 := 2;
var x2 := 1.5;
var x3 := 0.5;
var x4 := 2;
var x5 := 1.5;

minimize f: (x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6;

subject to c1: x1^2*x4 + sin(x4 - x5) = 1;
subject to c2: x2 + x3^4*x4^2 = 2;
