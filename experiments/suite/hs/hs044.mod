# Hock-Schittkowski 44: Konno's bilinear program
# published: -15
# point: 0 3 0 4
# local: -13

var x {1..4} >= 0, := 0;

minimize f: x[1] - x[2] - x[3] - x[1]*x[3] + x[1]*x[4] + x[2]*x[3] - x[2]*x[4];

subject to c1: x[1] + 2*x[2] <= 8;
subject to c2: 4*x[1] + x[2] <= 12;
subject to c3: 3*x[1] + 4*x[2] <= 12;
subject to c4: 2*x[3] + x[4] <= 8;
subject to c5: x[3] + 2*x[4] <= 8;
subject to c6: x[3] + x[4] <= 5;
