# One link of Luksan and Vlcek's problem 5.12, the chained HS47.

var x1 := 2;
var x2 := 1.5;
var x3 := -1;
var x4 := 0.5;
var x5 := 2;

minimize f: (x1 - x2)^2 + (x2 - x3)^2 + (x3 - x4)^4 + (x4 - x5)^4;

subject to c1: x1 + x2^2 + x3^2 = 3;
subject to c2: x2 + x3^2 + x4 = 1;
subject to c3: x1*x5 = 1;
