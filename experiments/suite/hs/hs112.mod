# Hock-Schittkowski 112: a chemical equilibrium
# published: -47.707579
# optimum: -47.76109086
# note: The published value is above the optimum, which problem 111 shares.

param c {1..10};

var x {1..10} >= 1e-6, := 0.1;
var total = sum {j in 1..10} x[j];

minimize energy: sum {j in 1..10} x[j]*(c[j] + log(x[j]/total));

subject to hydrogen: x[1] + 2*x[2] + 2*x[3] + x[6] + x[10] = 2;
subject to nitrogen: x[4] + 2*x[5] + x[6] + x[7] = 1;
subject to oxygen: x[3] + x[7] + x[8] + 2*x[9] + x[10] = 1;

data;
param c :=
    1  -6.089   2 -17.164   3 -34.054   4  -5.914    5 -24.721
    6 -14.986   7 -24.1     8 -10.708   9 -26.662   10 -22.179;
