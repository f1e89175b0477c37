# Hock-Schittkowski 20: Rosenbrock's function outside two parabolas and a circle
# published: 38.19872981
# point: 0.5 0.8660254038
# local: 40.19872981

var x1 >= -0.5, <= 0.5, := -2;
var x2 := 1;

minimize f: 100*(x2 - x1^2)^2 + (1 - x1)^2;

subject to c1: x1 + x2^2 >= 0;
subject to c2: x1^2 + x2 >= 0;
subject to c3: x1^2 + x2^2 - 1 >= 0;
