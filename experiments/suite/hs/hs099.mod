# Hock-Schittkowski 99: the thrust angles of an ascent in seven stages
# published: -831079892

param a {1..7}; # acceleration
param t {1..7}; # duration
param gravity := 32;

var x {1..7} >= 0, <= 1.58, := 0.5;
var climb {i in 1..7} = a[i]*sin(x[i]) - gravity;

minimize f: -(sum {i in 1..7} a[i]*t[i]*cos(x[i]))^2;

# The book's recurrences for the final height and vertical speed, summed.
subject to height: sum {i in 1..7} t[i]*climb[i]*(t[i]/2 + sum {k in i + 1..7} t[k]) = 1e5;
subject to speed: sum {i in 1..7} t[i]*climb[i] = 1000;

data;
param: a   t :=
    1   50 25
    2   50 25
    3   75 50
    4   75 50
    5   75 50
    6  100 90
    7  100 90;
