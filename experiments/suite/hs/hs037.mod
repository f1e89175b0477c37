# Hock-Schittkowski 37: Rosenbrock's post office parcel
# published: -3456
# point: 24 12 12

var x {1..3} >= 0, <= 42, := 10;

minimize f: -x[1]*x[2]*x[3];

subject to girth: 0 <= x[1] + 2*x[2] + 2*x[3] <= 72;
