# Hock-Schittkowski 69: a cost-optimal inspection plan with samples of 4
# published: -956.71288
# point: 0.02937141 1.1902534 0.23394676 0.7916678

param a := 0.1;
param b := 1000;
param d := 1;
param n := 4;

var x1 >= 0.0001, <= 100, := 1;
var x2 >= 0, <= 100, := 1;
var x3 >= 0, <= 2, := 1;
var x4 >= 0, <= 2, := 1;

minimize f: (a*n - (b*(exp(x1) - 1) - x3)*x4/(exp(x1) - 1 + x4))/x1;

# The book has x3 = 2*Phi(-x2) and x4 = Phi(-x2 + d*sqrt(n)) + Phi(-x2 - d*sqrt(n)),
# where the normal distribution function is Phi(-t) = (1 - erf(t/sqrt(2)))/2.
subject to c1: x3 + erf(x2/sqrt(2)) = 1;
subject to c2: x4 + (erf((x2 - d*sqrt(n))/sqrt(2)) + erf((x2 + d*sqrt(n))/sqrt(2)))/2 = 1;
