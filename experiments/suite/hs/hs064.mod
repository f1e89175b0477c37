# Hock-Schittkowski 64: lot sizes under a limit on the number of orders
# published: 6299.842428

var x {1..3} >= 1e-5, := 1;

minimize f: 5*x[1] + 50000/x[1] + 20*x[2] + 72000/x[2] + 10*x[3] + 144000/x[3];

subject to c1: 1 - 4/x[1] - 32/x[2] - 120/x[3] >= 0;
