# Hock-Schittkowski 118: production over five periods with ramp limits
# published: 664.82045
# point: 8 49 3 1 56 0 1 63 6 3 70 12 5 77 18

param demand {0..4};
param lower {1..15};
param upper {1..15};
param start {1..15};

var x {j in 1..15} >= lower[j], <= upper[j], := start[j];

minimize cost: sum {k in 0..4} (2.3*x[3*k + 1] + 0.0001*x[3*k + 1]^2
    + 1.7*x[3*k + 2] + 0.0001*x[3*k + 2]^2 + 2.2*x[3*k + 3] + 0.00015*x[3*k + 3]^2);

subject to ramp1 {k in 1..4}: -7 <= x[3*k + 1] - x[3*k - 2] <= 6;
subject to ramp2 {k in 1..4}: -7 <= x[3*k + 2] - x[3*k - 1] <= 7;
subject to ramp3 {k in 1..4}: -7 <= x[3*k + 3] - x[3*k] <= 6;
subject to supply {k in 0..4}: x[3*k + 1] + x[3*k + 2] + x[3*k + 3] >= demand[k];

data;
param demand := 0 60  1 50  2 70  3 85  4 100;
param: lower upper start :=
     1 8 21 20    2 43  57 55    3 3 16 15
     4 0 90 20    5  0 120 60    6 0 60 20
     7 0 90 20    8  0 120 60    9 0 60 20
    10 0 90 20   11  0 120 60   12 0 60 20
    13 0 90 20   14  0 120 60   15 0 60 20;
