# Hock-Schittkowski 70: two gamma densities fitted to a tracer's flow
# published: 0.007498464
# point: 12.27695 4.631788 0.3128625 2.02929
# local: 0.1863491221

param observed {1..19};
param t {i in 1..19} := (if i = 1 then 0.1 else i - 1)/7.658;

var x1 >= 1e-5, <= 100, := 2;
var x2 >= 1e-5, <= 100, := 4;
var x3 >= 1e-5, <= 1, := 0.04;
var x4 >= 1e-5, <= 100, := 2;

# Each density has Stirling's formula in place of the gamma function.
var b = x3 + (1 - x3)*x4;
var first {i in 1..19} = b^x2*sqrt(x2/6.2832)*t[i]^(x2 - 1)
    *exp(x2 - b*t[i]*x2)/(1 + 1/(12*x2));
var second {i in 1..19} = (b/x4)^x1*sqrt(x1/6.2832)*t[i]^(x1 - 1)
    *exp(x1 - b*t[i]*x1/x4)/(1 + 1/(12*x1));

minimize f: sum {i in 1..19} (x3*first[i] + (1 - x3)*second[i] - observed[i])^2;

subject to c1: b >= 0;

data;
param observed :=
     1 0.00189   2 0.1038   3 0.268     4 0.506     5 0.577
     6 0.604     7 0.725    8 0.898     9 0.947    10 0.845
    11 0.702    12 0.528   13 0.385    14 0.257    15 0.159
    16 0.0869   17 0.0453  18 0.01509  19 0.00189;
