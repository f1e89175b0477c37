# Hock-Schittkowski 79: problem 47 with even powers and shifted equalities
# published: 0.0787768209

var x {1..5} := 2;

minimize f: (x[1] - 1)^2 + (x[1] - x[2])^2 + (x[2] - x[3])^2 + (x[3] - x[4])^4 + (x[4] - x[5])^4;

subject to c1: x[1] + x[2]^2 + x[3]^3 = 2 + 3*sqrt(2);
subject to c2: x[2] - x[3]^2 + x[4] = -2 + 2*sqrt(2);
subject to c3: x[1]*x[5] = 2;
