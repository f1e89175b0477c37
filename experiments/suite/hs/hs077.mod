# Hock-Schittkowski 77: problem 46 with shifted equalities
# published: 0.24150513

var x {1..5} := 2;

minimize f: (x[1] - 1)^2 + (x[1] - x[2])^2 + (x[3] - 1)^2 + (x[4] - 1)^4 + (x[5] - 1)^6;

subject to c1: x[1]^2*x[4] + sin(x[4] - x[5]) = 2*sqrt(2);
subject to c2: x[2] + x[3]^4*x[4]^2 = 8 + sqrt(2);
