# Hock-Schittkowski 43: the Rosen-Suzuki problem
# published: -44
# point: 0 1 2 -1

var x {1..4} := 0;

minimize f: x[1]^2 + x[2]^2 + 2*x[3]^2 + x[4]^2 - 5*x[1] - 5*x[2] - 21*x[3] + 7*x[4];

subject to c1: 8 - x[1]^2 - x[2]^2 - x[3]^2 - x[4]^2 - x[1] + x[2] - x[3] + x[4] >= 0;
subject to c2: 10 - x[1]^2 - 2*x[2]^2 - x[3]^2 - 2*x[4]^2 + x[1] + x[4] >= 0;
subject to c3: 5 - 2*x[1]^2 - x[2]^2 - x[3]^2 - 2*x[1] + x[2] + x[4] >= 0;
