# Hock-Schittkowski 110: Paviani's function
# published: -45.77846971

var x {1..10} >= 2.001, <= 9.999, := 9;

minimize f: sum {j in 1..10} (log(x[j] - 2)^2 + log(10 - x[j])^2) - (prod {j in 1..10} x[j])^0.2;
