# Hock-Schittkowski 45: a product in a box
# published: 1
# point: 1 2 3 4 5

var x {j in 1..5} >= 0, <= j, := 2;

minimize f: 2 - (prod {j in 1..5} x[j])/120;
