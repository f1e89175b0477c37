# Hock-Schittkowski 67: an alkylation process in three variables (Colville 8)
# published: -1162.036507
# point: 1728.371286 16000 98.14151402
# optimum: -1162.02698
# note: The book finds y2 and y4 by fixed-point iterations that stop at a
#   tolerance, which makes its functions discontinuous. Here they are the
#   exact limits, each the root of a quadratic.

var x1 >= 1e-5, <= 2000, := 1745;
var x2 >= 1e-5, <= 16000, := 12000;
var x3 >= 1e-5, <= 120, := 110;

# The first loop solves y2 = x1*(1.12 + 0.13167*y6 - 0.006667*y6^2) with
# y6 = (x2 + 1.22*y2 - x1)/x1, that is, a*y6^2 + b*y6 = c.
param a := 1.22*0.006667;
param b := 1 - 1.22*0.13167;
var c = x2/x1 - 1 + 1.22*1.12;
var y6 = 2*c/(b + sqrt(b^2 + 4*a*c));
var y2 = x1*(1.12 + 0.13167*y6 - 0.006667*y6^2);
var y3 = 1.22*y2 - x1;

# The second solves y4 = 98000*x3/(y2*y7 + 1000*x3), where y7 is linear in y4.
# It converges to the smaller root of p*y4^2 - q*y4 + r = 0.
var base = 86.35 + 1.098*y6 - 0.038*y6^2 - 0.325*89;
var p = 0.222*3*0.325*y2;
var q = (35.82 - 0.222*(3*base - 133))*y2 + 1000*x3;
var r = 98000*x3;
var y4 = 2*r/(q + sqrt(q^2 - 4*p*r));
var y5 = base + 0.325*y4;
var y8 = 3*y5 - 133;
var y7 = 35.82 - 0.222*y8;

minimize f: 5.04*x1 + 0.035*x2 + 10*x3 + 3.36*y3 - 0.063*y2*y5;

subject to alkylate: 0 <= y2 <= 5000;
subject to makeup: 0 <= y3 <= 2000;
subject to acid_strength: 85 <= y4 <= 93;
subject to octane: 90 <= y5 <= 95;
subject to ratio: 3 <= y6 <= 12;
subject to dilution: 0.01 <= y7 <= 4;
subject to performance: 145 <= y8 <= 162;
