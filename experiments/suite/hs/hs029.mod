# Hock-Schittkowski 29: the largest box in an ellipsoid
# published: -22.627417
# point: 4 2.828427125 2

var x {1..3} := 1;

minimize f: -x[1]*x[2]*x[3];

subject to c1: 48 - x[1]^2 - 2*x[2]^2 - 4*x[3]^2 >= 0;
