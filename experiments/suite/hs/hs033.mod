# Hock-Schittkowski 33: a cubic inside a cone and outside a ball
# published: -4.585786438
# point: 0 1.414213562 1.414213562

var x1 >= 0, := 0;
var x2 >= 0, := 0;
var x3 >= 0, <= 5, := 3;

minimize f: (x1 - 1)*(x1 - 2)*(x1 - 3) + x3;

subject to c1: x3^2 - x1^2 - x2^2 >= 0;
subject to c2: x1^2 + x2^2 + x3^2 - 4 >= 0;
