# Hock-Schittkowski 107: static power scheduling
# published: 5055.011803

param c := 48.4/50.176*sin(0.25);
param d := 48.4/50.176*cos(0.25);

var x1 >= 0, := 0.8;
var x2 >= 0, := 0.8;
var x3 := 0.2;
var x4 := 0.2;
var x5 >= 0.90909, <= 1.0909, := 1.0454;
var x6 >= 0.90909, <= 1.0909, := 1.0454;
var x7 >= 0.90909, <= 1.0909, := 1.0454;
var x8 := 0;
var x9 := 0;

# Products of the voltages at two of the three nodes, in and out of phase.
var s12 = x5*x6*sin(x8);
var c12 = x5*x6*cos(x8);
var s13 = x5*x7*sin(x9);
var c13 = x5*x7*cos(x9);
var s23 = x6*x7*sin(x8 - x9);
var c23 = x6*x7*cos(x8 - x9);

minimize cost: 3000*x1 + 1000*x1^3 + 2000*x2 + 666.667*x2^3;

subject to active1: 0.4 - x1 + c*(2*x5^2 - c12 - c13) - d*(s12 + s13) = 0;
subject to active2: 0.4 - x2 + c*(2*x6^2 - c12 - c23) + d*(s12 + s23) = 0;
subject to active3: 0.8 + c*(2*x7^2 - c13 - c23) + d*(s13 - s23) = 0;
subject to reactive1: 0.2 - x3 + d*(2*x5^2 - c12 - c13) + c*(s12 + s13) = 0;
subject to reactive2: 0.2 - x4 + d*(2*x6^2 - c12 - c23) - c*(s12 + s23) = 0;
subject to reactive3: -0.337 + d*(2*x7^2 - c13 - c23) - c*(s13 - s23) = 0;
