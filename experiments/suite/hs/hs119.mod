# Hock-Schittkowski 119: Colville 7, a quartic on eight linear equalities
# published: 244.899698

param b {1..8, 1..8};
param c {1..8};

var x {1..16} >= 0, <= 5, := 10;
var u {j in 1..16} = x[j]^2 + x[j] + 1;

# The book's sum of a[i,j]*u[i]*u[j], written out over the ones of a.
minimize f: sum {j in 1..16} u[j]^2
    + u[1]*(u[4] + u[7] + u[8] + u[16]) + u[2]*(u[3] + u[7] + u[10])
    + u[3]*(u[7] + u[9] + u[10] + u[14]) + u[4]*(u[7] + u[11] + u[15])
    + u[5]*(u[6] + u[10] + u[12] + u[16]) + u[6]*(u[8] + u[15])
    + u[7]*(u[11] + u[13]) + u[8]*(u[10] + u[15]) + u[9]*(u[12] + u[16])
    + u[10]*u[14] + u[11]*u[13] + u[12]*u[14] + u[13]*u[14];

# The last eight columns of the book's b are the identity but for one entry.
subject to balance {i in 1..8}:
    sum {j in 1..8} b[i,j]*x[j] + x[8 + i] - (if i = 7 then 0.36 else 0)*x[9] = c[i];

data;
param b:  1      2      3      4      5      6      7      8 :=
    1   0.22   0.2    0.19   0.25   0.15   0.11   0.12   0.13
    2  -1.46   0     -1.3    1.82  -1.15   0      0.8    0
    3   1.29  -0.89   0      0     -1.16  -0.96   0     -0.49
    4  -1.1   -1.06   0.95  -0.54   0     -1.78  -0.41   0
    5   0      0      0     -1.43   1.51   0.59  -0.33  -0.43
    6   0     -1.72  -0.33   0      1.62   1.24   0.21  -0.26
    7   1.12   0      0      0.31   0      0      1.12   0
    8   0      0.45   0.26  -1.1    0.58   0     -1.03   0.1;
param c := 1 2.5  2 1.1  3 -3.1  4 -3.5  5 1.3  6 2.1  7 2.3  8 -1.5;
