# Hock-Schittkowski 39: two inequalities written with squared slacks
# published: -1
# point: 1 1 0 0

var x {1..4} := 2;

minimize f: -x[1];

subject to c1: x[2] - x[1]^3 - x[3]^2 = 0;
subject to c2: x[1]^2 - x[2] - x[4]^2 = 0;
