# Hock-Schittkowski 117: Colville 2, the dual of problem 86
# published: 32.348679

param a {1..10, 1..5};
param b {1..10};
param c {1..5, 1..5};
param d {1..5};
param e {1..5};

var x {j in 1..15} >= 0, := if j = 7 then 60 else 0.001;
var y {j in 1..5} = x[10 + j];

minimize f: sum {j in 1..5} (2*d[j]*y[j]^3 + sum {k in 1..5} c[k,j]*y[k]*y[j])
    - sum {i in 1..10} b[i]*x[i];

subject to row {j in 1..5}:
    2*sum {k in 1..5} c[k,j]*y[k] + 3*d[j]*y[j]^2 + e[j] - sum {i in 1..10} a[i,j]*x[i] >= 0;

data;
param a:  1    2    3    4    5 :=
     1  -16    2    0    1    0
     2    0   -2    0    4    2
     3 -3.5    0    2    0    0
     4    0   -2    0   -4   -1
     5    0   -9   -2    1 -2.8
     6    2    0   -4    0    0
     7   -1   -1   -1   -1   -1
     8   -1   -2   -3   -2   -1
     9    1    2    3    4    5
    10    1    1    1    1    1;
param b := 1 -40  2 -2  3 -0.25  4 -4  5 -4  6 -1  7 -40  8 -60  9 5  10 1;
param c:  1    2    3    4    5 :=
     1   30  -20  -10   32  -10
     2  -20   39   -6  -31   32
     3  -10   -6   10   -6  -10
     4   32  -31   -6   39  -20
     5  -10   32  -10  -20   30;
param d := 1 4  2 8  3 10  4 6  5 2;
param e := 1 -15  2 -27  3 -36  4 -18  5 -12;
