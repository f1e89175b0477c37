# Hock-Schittkowski 76: a convex QP in four variables
# published: -4.681818181

var x {1..4} >= 0, := 0.5;

minimize f: x[1]^2 + 0.5*x[2]^2 + x[3]^2 + 0.5*x[4]^2 - x[1]*x[3] + x[3]*x[4]
    - x[1] - 3*x[2] + x[3] - x[4];

subject to c1: x[1] + 2*x[2] + x[3] + x[4] <= 5;
subject to c2: 3*x[1] + x[2] + 2*x[3] - x[4] <= 4;
subject to c3: x[2] + 4*x[3] >= 1.5;
