# Hock-Schittkowski 35: Beale's QP
# published: 0.1111111111
# point: 1.333333333 0.7777777778 0.4444444444

var x {1..3} >= 0, := 0.5;

minimize f: 9 - 8*x[1] - 6*x[2] - 4*x[3]
    + 2*x[1]^2 + 2*x[2]^2 + x[3]^2 + 2*x[1]*x[2] + 2*x[1]*x[3];

subject to c1: 3 - x[1] - x[2] - 2*x[3] >= 0;
