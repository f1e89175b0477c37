# Hock-Schittkowski 105: the likelihood of a mixture of three normal densities
# published: 1138.41624
# point: 0.4128928 0.4033526 131.2613 164.3135 217.4222 12.28018 15.7717 20.74682
# optimum: 1138.410664
# local: 1151.482633
# note: The published point stops short of the optimum.

param pi := 4*atan(1);

# The book's 235 observations take 30 values, each seen `times` times.
param y {1..30};
param times {1..30};

var x1 >= 0.001, <= 0.499, := 0.1;
var x2 >= 0.001, <= 0.499, := 0.2;
var x3 >= 100, <= 180, := 100;
var x4 >= 130, <= 210, := 125;
var x5 >= 170, <= 240, := 175;
var x6 >= 5, <= 25, := 11.2;
var x7 >= 5, <= 25, := 13.2;
var x8 >= 5, <= 25, := 15.8;

var density {i in 1..30} = (x1/x6*exp(-((y[i] - x3)/x6)^2/2)
    + x2/x7*exp(-((y[i] - x4)/x7)^2/2)
    + (1 - x1 - x2)/x8*exp(-((y[i] - x5)/x8)^2/2))/sqrt(2*pi);

minimize f: -sum {i in 1..30} times[i]*log(density[i]);

subject to c1: x1 + x2 <= 1;

data;
param: y times :=
     1  95  1    2 105  1    3 110  4    4 115  4    5 120 15
     6 125 15    7 130 15    8 135 13    9 140 21   10 145 12
    11 150 17   12 155  4   13 160 20   14 165  8   15 170 17
    16 175  8   17 180  6   18 185  6   19 190  7   20 195  4
    21 200  3   22 205  3   23 210  8   24 215  1   25 220  6
    26 230  5   27 235  1   28 240  7   29 245  1   30 260  2;
