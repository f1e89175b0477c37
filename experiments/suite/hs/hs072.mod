# Hock-Schittkowski 72: optimal sample sizes
# published: 727.67937

var x {j in 1..4} >= 0.001, <= (5 - j)*1e5, := 1;

minimize f: 1 + sum {j in 1..4} x[j];

subject to c1: 4/x[1] + 2.25/x[2] + 1/x[3] + 0.25/x[4] <= 0.0401;
subject to c2: 0.16/x[1] + 0.36/x[2] + 0.64/x[3] + 0.64/x[4] <= 0.010085;
