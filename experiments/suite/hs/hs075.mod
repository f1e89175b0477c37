# Hock-Schittkowski 75: power flow on three nodes with angles up to 0.48
# published: 5174.4129

param a := 0.48;

var x1 >= 0, <= 1200, := 0;
var x2 >= 0, <= 1200, := 0;
var x3 >= -a, <= a, := 0;
var x4 >= -a, <= a, := 0;

minimize cost: 3*x1 + 1e-6*x1^3 + 2*x2 + 2e-6/3*x2^3;

subject to angle: -a <= x4 - x3 <= a;
subject to node1: 1000*(sin(-x3 - 0.25) + sin(-x4 - 0.25)) + 894.8 - x1 = 0;
subject to node2: 1000*(sin(x3 - 0.25) + sin(x3 - x4 - 0.25)) + 894.8 - x2 = 0;
subject to node3: 1000*(sin(x4 - 0.25) + sin(x4 - x3 - 0.25)) + 1294.8 = 0;
