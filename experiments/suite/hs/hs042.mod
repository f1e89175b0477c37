# Hock-Schittkowski 42: the distance to a cylinder in a plane
# published: 13.85786438
# point: 2 2 0.8485281374 1.13137085

var x {1..4} := 1;

minimize f: sum {j in 1..4} (x[j] - j)^2;

subject to c1: x[1] - 2 = 0;
subject to c2: x[3]^2 + x[4]^2 = 2;
