# One link of Luksan and Vlcek's problem 5.16, the chained modified HS51.

var x1 := 2.5;
var x2 := 0.5;
var x3 := 2;
var x4 := -1;
var x5 := 2.5;

minimize f: (x1 - x2)^4 + (x2 + x3 - 2)^2 + (x4 - 1)^2 + (x5 - 1)^2;

subject to c1: x1^2 + 3*x2 = 4;
subject to c2: x3^2 + x4 - 2*x5 = 0;
subject to c3: x2^2 - x5 = 0;
