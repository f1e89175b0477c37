# Hock-Schittkowski 6: Rosenbrock's valley as an equality
# published: 0
# point: 1 1

var x1 := -1.2;
var x2 := 1;

minimize f: (1 - x1)^2;

subject to c1: 10*(x2 - x1^2) = 0;
