# Hock-Schittkowski 54: the mode of a normal density with scales from 0.05 to 5e8
# published: -0.9080747578
# point: 13085.71429 1.128571429 2e6 10 0.001 1e8

param rho := 0.2; # the correlation of x[1] and x[2]
param mean {1..6};
param deviation {1..6};
param lower {1..6};
param upper {1..6};
param start {1..6};

var x {j in 1..6} >= lower[j], <= upper[j], := start[j];
var z {j in 1..6} = (x[j] - mean[j])/deviation[j];
var h = (z[1]^2 + 2*rho*z[1]*z[2] + z[2]^2)/(1 - rho^2) + sum {j in 3..6} z[j]^2;

minimize f: -exp(-h/2);

subject to c1: x[1] + 4000*x[2] = 17600;

data;
param: mean   deviation  lower  upper  start :=
    1  1e4    8000         0    2e4    6000
    2  1      1          -10    10     1.5
    3  2e6    7e6          0    1e7    4e6
    4  10     50           0    20     2
    5  0.001  0.05        -1    1      0.003
    6  1e8    5e8          0    2e8    5e7;
