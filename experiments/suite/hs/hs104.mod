# Hock-Schittkowski 104: the design of a reactor
# published: 3.9511634396

param start {1..8};

var x {j in 1..8} >= 0.1, <= 10, := start[j];
var cost = 0.4*(x[1]/x[7])^0.67 + 0.4*(x[2]/x[8])^0.67 + 10 - x[1] - x[2];

minimize f: cost;

subject to c1: 0.0588*x[5]*x[7] + 0.1*x[1] <= 1;
subject to c2: 0.0588*x[6]*x[8] + 0.1*x[1] + 0.1*x[2] <= 1;
subject to c3: 4*x[3]/x[5] + 2/(x[3]^0.71*x[5]) + 0.0588*x[7]/x[3]^1.3 <= 1;
subject to c4: 4*x[4]/x[6] + 2/(x[4]^0.71*x[6]) + 0.0588*x[8]/x[4]^1.3 <= 1;
subject to c5: 1 <= cost <= 4.2;

data;
param start := 1 6  2 3  3 0.4  4 0.2  5 6  6 6  7 1  8 0.5;
