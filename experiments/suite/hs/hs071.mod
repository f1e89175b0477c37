# Hock-Schittkowski 71: a cubic on a sphere with a product inequality
# published: 17.0140173
# point: 1 4.7429994 3.8211503 1.3794082

var x1 >= 1, <= 5, := 1;
var x2 >= 1, <= 5, := 5;
var x3 >= 1, <= 5, := 5;
var x4 >= 1, <= 5, := 1;

minimize f: x1*x4*(x1 + x2 + x3) + x3;

subject to product: x1*x2*x3*x4 >= 25;
subject to sphere: x1^2 + x2^2 + x3^2 + x4^2 = 40;
