# Hock-Schittkowski 3: an almost linear objective on a half-plane
# published: 0
# point: 0 0

var x1 := 10;
var x2 >= 0, := 1;

minimize f: x2 + 1e-5*(x2 - x1)^2;
