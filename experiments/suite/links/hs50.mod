# One link of Luksan and Vlcek's problem 5.15, the chained modified HS50.

var x1 := 35;
var x2 := 11;
var x3 := 5;
var x4 := -5;
var x5 := 35;

minimize f: (x1 - x2)^2 + (x2 - x3)^2 + (x3 - x4)^4 + (x4 - x5)^4;

subject to c1: x1^2 + 2*x2 + 3*x3 = 6;
subject to c2: x2^2 + 2*x3 + 3*x4 = 6;
subject to c3: x3^2 + 2*x4 + 3*x5 = 6;
