# Hock-Schittkowski 5: McCormick's function in a box
# published: -1.913222955
# point: -0.5471975512 -1.547197551

var x1 >= -1.5, <= 4, := 0;
var x2 >= -3, <= 3, := 0;

minimize f: sin(x1 + x2) + (x1 - x2)^2 - 1.5*x1 + 2.5*x2 + 1;
