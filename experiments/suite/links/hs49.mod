# One link of Luksan and Vlcek's problem 5.14, the chained modified HS49.

var x1 := 10;
var x2 := 7;
var x3 := -3;
var x4 := 10;
var x5 := 7;

minimize f: (x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6;

subject to c1: x1^2 + x2 + x3 + 4*x4 = 7;
subject to c2: x3^2 - 5*x5 = 6;
