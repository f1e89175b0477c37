# Hock-Schittkowski 108: the largest hexagon of unit diameter
# published: -0.8660254038
# point: 0.8841292 0.4672425 0.03742076 0.9992996 0.8841292 0.4672424 0.03742076 0.9992996 0
# local: -0.6749814429

var x {1..8} := 1;
var x9 >= 0, := 1;

minimize f: -0.5*(x[1]*x[4] - x[2]*x[3] + x[3]*x9 - x[5]*x9 + x[5]*x[8] - x[6]*x[7]);

subject to c1: x[3]^2 + x[4]^2 <= 1;
subject to c2: x9^2 <= 1;
subject to c3: x[5]^2 + x[6]^2 <= 1;
subject to c4: x[1]^2 + (x[2] - x9)^2 <= 1;
subject to c5: (x[1] - x[5])^2 + (x[2] - x[6])^2 <= 1;
subject to c6: (x[1] - x[7])^2 + (x[2] - x[8])^2 <= 1;
subject to c7: (x[3] - x[5])^2 + (x[4] - x[6])^2 <= 1;
subject to c8: (x[3] - x[7])^2 + (x[4] - x[8])^2 <= 1;
subject to c9: x[7]^2 + (x[8] - x9)^2 <= 1;
subject to c10: x[1]*x[4] - x[2]*x[3] >= 0;
subject to c11: x[3]*x9 >= 0;
subject to c12: -x[5]*x9 >= 0;
subject to c13: x[5]*x[8] - x[6]*x[7] >= 0;
