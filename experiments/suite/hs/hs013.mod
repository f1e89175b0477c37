# Hock-Schittkowski 13: Kuhn and Tucker's cusp
# published: 1
# point: 1 0
# note: The solution is at a cusp and has no multipliers, so the KKT conditions
#   hold only nearby, with very large ones.

var x1 >= 0, := -2;
var x2 >= 0, := -2;

minimize f: (x1 - 2)^2 + x2^2;

subject to c1: (1 - x1)^3 - x2 >= 0;
