# Hock-Schittkowski 13: Kuhn and Tucker's cusp
# published: 1
# note: The solution (1, 0) is a cusp with no multipliers, so the KKT conditions
#   hold only nearby, with very large ones.

var x1 >= 0, := -2;
var x2 >= 0, := -2;

minimize f: (x1 - 2)^2 + x2^2;

subject to c1: (1 - x1)^3 - x2 >= 0;
