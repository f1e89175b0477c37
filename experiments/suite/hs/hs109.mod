# Hock-Schittkowski 109: power flow on three nodes with variable voltages
# published: 5362.06928

param a := 50.176;
param b := 2*sin(0.25);
param c := 0.7533e-3*a - 2*cos(0.25);

var x1 >= 0, := 0;
var x2 >= 0, := 0;
var x3 >= -0.55, <= 0.55, := 0;
var x4 >= -0.55, <= 0.55, := 0;
var x5 >= 196, <= 252, := 0;
var x6 >= 196, <= 252, := 0;
var x7 >= 196, <= 252, := 0;
var x8 >= -400, <= 800, := 0;
var x9 >= -400, <= 800, := 0;

minimize cost: 3*x1 + 1e-6*x1^3 + 2*x2 + 0.522074e-6*x2^3;

subject to angle: -0.55 <= x4 - x3 <= 0.55;
subject to capacity1: x1^2 + x8^2 <= 2250000;
subject to capacity2: x2^2 + x9^2 <= 2250000;
subject to active1: x5*(x6*sin(-x3 - 0.25) + x7*sin(-x4 - 0.25) + b*x5) - a*x1 = -400*a;
subject to active2: x6*(x5*sin(x3 - 0.25) + x7*sin(x3 - x4 - 0.25) + b*x6) - a*x2 = -400*a;
subject to active3: x7*(x5*sin(x4 - 0.25) + x6*sin(x4 - x3 - 0.25) + b*x7) = -881.779*a;
subject to reactive1: x5*(x6*cos(-x3 - 0.25) + x7*cos(-x4 - 0.25) + c*x5) + a*x8 = 200*a;
subject to reactive2: x6*(x5*cos(x3 - 0.25) + x7*cos(x3 - x4 - 0.25) + c*x6) + a*x9 = 200*a;
subject to reactive3: x7*(x5*cos(x4 - 0.25) + x6*cos(x4 - x3 - 0.25) + c*x7) = 22.938*a;
