# Hock-Schittkowski 63: a concave quadratic on a circle
# published: 961.7151721

var x {1..3} >= 0, := 2;

minimize f: 1000 - x[1]^2 - 2*x[2]^2 - x[3]^2 - x[1]*x[2] - x[1]*x[3];

subject to c1: 8*x[1] + 14*x[2] + 7*x[3] = 56;
subject to c2: x[1]^2 + x[2]^2 + x[3]^2 = 25;
