# Hock-Schittkowski 111: a chemical equilibrium in logarithmic variables
# published: -47.76109026
# point: -3.201212 -1.91206 -0.2444413 -6.537489 -0.7231524 -7.267738 -3.596711 -4.017769 -3.287462 -2.335582

param c {1..10};

var x {1..10} >= -100, <= 100, := -2.3;
var n {j in 1..10} = exp(x[j]);
var total = sum {j in 1..10} n[j];

minimize energy: sum {j in 1..10} n[j]*(c[j] + x[j] - log(total));

subject to hydrogen: n[1] + 2*n[2] + 2*n[3] + n[6] + n[10] = 2;
subject to nitrogen: n[4] + 2*n[5] + n[6] + n[7] = 1;
subject to oxygen: n[3] + n[7] + n[8] + 2*n[9] + n[10] = 1;

data;
param c :=
    1  -6.089   2 -17.164   3 -34.054   4  -5.914    5 -24.721
    6 -14.986   7 -24.1     8 -10.708   9 -26.662   10 -22.179;
