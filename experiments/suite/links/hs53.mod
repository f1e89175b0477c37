# One link of Luksan and Vlcek's problem 5.18, the chained modified HS53.

var x1 := 2;
var x2 := 2;
var x3 := 2;
var x4 := 2;
var x5 := 2;

minimize f: (x1 - x2)^4 + (x2 + x3 - 2)^2 + (x4 - 1)^2 + (x5 - 1)^2;

subject to c1: x1^2 + 3*x2 = 0;
subject to c2: x3^2 + x4 - 2*x5 = 0;
subject to c3: x2^2 - x5 = 0;
