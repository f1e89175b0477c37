# Hock-Schittkowski 106: the design of a heat exchanger
# published: 7049.330923
# point: 579.3167 1359.943 5110.071 182.0174 295.5985 217.9799 286.4162 395.5979
# optimum: 7049.248021
# note: The published point stops short of the optimum.

var x1 >= 100, <= 10000, := 5000;
var x2 >= 1000, <= 10000, := 5000;
var x3 >= 1000, <= 10000, := 5000;
var x4 >= 10, <= 1000, := 200;
var x5 >= 10, <= 1000, := 350;
var x6 >= 10, <= 1000, := 150;
var x7 >= 10, <= 1000, := 225;
var x8 >= 10, <= 1000, := 425;

minimize area: x1 + x2 + x3;

subject to c1: 0.0025*(x4 + x6) <= 1;
subject to c2: 0.0025*(x5 + x7 - x4) <= 1;
subject to c3: 0.01*(x8 - x5) <= 1;
subject to c4: x1*x6 - 833.33252*x4 - 100*x1 + 83333.333 >= 0;
subject to c5: x2*x7 - 1250*x5 - x2*x4 + 1250*x4 >= 0;
subject to c6: x3*x8 - 1250000 - x3*x5 + 2500*x5 >= 0;
