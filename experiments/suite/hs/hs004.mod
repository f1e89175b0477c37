# Hock-Schittkowski 4: a cubic with both bounds active
# published: 2.666666667
# point: 1 0

var x1 >= 1, := 1.125;
var x2 >= 0, := 0.125;

minimize f: (x1 + 1)^3/3 + x2;
