# Hock-Schittkowski 87: an electrical network (Colville 6)
# published: 8927.5977
# point: 107.8119 196.3186 373.8307 420 21.30713 0.153292
# note: The book's cost is discontinuous: the rate for x1 steps from 30 to 31 at
#   300, and that for x2 from 28 to 29 at 100 and to 30 at 200. Here the bounds
#   keep to the piece that holds the published solution.

param a := 131.078;
param b := 1.48477;
param d := 0.90798*cos(1.47588);
param e := 0.90798*sin(1.47588);

var x1 >= 0, <= 300, := 390;
var x2 >= 100, <= 200, := 1000;
var x3 >= 340, <= 420, := 419.5;
var x4 >= 340, <= 420, := 340.5;
var x5 >= -1000, <= 1000, := 198.175;
var x6 >= 0, <= 0.5236, := 0.5;

minimize cost: 30*x1 + 29*x2;

subject to c1: 300 - x1 + (d*x3^2 - x3*x4*cos(b - x6))/a = 0;
subject to c2: -x2 + (d*x4^2 - x3*x4*cos(b + x6))/a = 0;
subject to c3: -x5 + (e*x4^2 - x3*x4*sin(b + x6))/a = 0;
subject to c4: 200 + (e*x3^2 - x3*x4*sin(b - x6))/a = 0;
