# Hock-Schittkowski 19: a cubic on a thin crescent
# published: -6961.81381
# point: 14.095 0.84296079

var x1 >= 13, <= 100, := 20.1;
var x2 >= 0, <= 100, := 5.84;

minimize f: (x1 - 10)^3 + (x2 - 20)^3;

subject to c1: (x1 - 5)^2 + (x2 - 5)^2 - 100 >= 0;
subject to c2: 82.81 - (x1 - 6)^2 - (x2 - 5)^2 >= 0;
