# Hock-Schittkowski 25: a Weibull fit that starts on a plateau
# published: 0
# point: 50 25 1.5

param u {i in 1..99} := 25 + (-50*log(i/100))^(2/3);

var x1 >= 0.1, <= 100, := 100;
var x2 >= 0, <= 25.6, := 12.5;
var x3 >= 0, <= 5, := 3;

minimize f: sum {i in 1..99} (exp(-(u[i] - x2)^x3/x1) - i/100)^2;
