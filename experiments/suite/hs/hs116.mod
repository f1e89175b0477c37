# Hock-Schittkowski 116: a three-stage membrane separation
# published: 97.588409
# point: 0.8037703 0.899986 0.9709724 0.09999952 0.1908154 0.4605717 574.0803 74.08043 500.0162 0.1 20.23413 77.34755 0.00673039
# optimum: 97.58750956
# local: 97.59103466
# note: The published point stops short of the optimum.

param lower {1..13};
param upper {1..13};
param start {1..13};

var x {j in 1..13} >= lower[j], <= upper[j], := start[j];

minimize area: x[11] + x[12] + x[13];

subject to c1: x[3] - x[2] >= 0;
subject to c2: x[2] - x[1] >= 0;
subject to c3: 0.002*(x[7] - x[8]) <= 1;
subject to c4: 50 <= x[11] + x[12] + x[13] <= 250;
subject to c5: x[13] - x[10]*(1.262626 - 1.231059*x[3]) >= 0;
subject to c6: x[5] - x[2]*(0.03475 + 0.975*x[5] - 0.00975*x[2]) >= 0;
subject to c7: x[6] - x[3]*(0.03475 + 0.975*x[6] - 0.00975*x[3]) >= 0;
subject to c8: x[5]*x[7] - x[1]*x[8] - x[4]*x[7] + x[4]*x[8] >= 0;
subject to c9: 0.002*(x[2]*x[9] + x[5]*x[8] - x[1]*x[8] - x[6]*x[9]) + x[5] + x[6] <= 1;
subject to c10: x[2]*x[9] - x[3]*x[10] - x[6]*x[9] - 500*x[2] + 500*x[6] + x[2]*x[10] >= 0;
subject to c11: x[2] - 0.002*x[10]*(x[2] - x[3]) >= 0.9;
subject to c12: x[4] - x[1]*(0.03475 + 0.975*x[4] - 0.00975*x[1]) >= 0;
subject to c13: x[11] - x[8]*(1.262626 - 1.231059*x[1]) >= 0;
subject to c14: x[12] - x[9]*(1.262626 - 1.231059*x[2]) >= 0;

data;
param: lower   upper  start :=
     1 0.1     1      0.5
     2 0.1     1      0.8
     3 0.1     1      0.9
     4 0.0001  0.1    0.1
     5 0.1     0.9    0.14
     6 0.1     0.9    0.5
     7 0.1     1000   489
     8 0.1     1000   80
     9 500     1000   650
    10 0.1     500    450
    11 1       150    150
    12 0.0001  150    150
    13 0.0001  150    150;
