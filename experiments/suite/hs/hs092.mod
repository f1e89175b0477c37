# Hock-Schittkowski 92: time-optimal heating of a rod in 6 intervals
# published: 1.36265681

param n := 6;

# The temperature is a series in cos(mu[j]*s), with mu[j]*tan(mu[j]) = 1. These
# modes are orthogonal on [0, 1] and have the squared norms weight[j].
param mu {1..30};
param weight {j in 1..30} := (1 + sin(mu[j])*cos(mu[j])/mu[j])/2;
param gain {j in 1..30} := sin(mu[j])/(mu[j]*weight[j]);
param target {j in 1..30} := (sin(mu[j])/mu[j] - cos(mu[j]))/(mu[j]^2*weight[j]);

# The control changes sign after each interval, whose length is x[i]^2.
var x {i in 1..n} := 0.5*(-1)^(i + 1);
var remaining {i in 1..n} = sum {k in i..n} x[k]^2;
var amplitude {j in 1..30} = -gain[j]*(exp(-mu[j]^2*remaining[1])
    + sum {i in 2..n} 2*(-1)^(i - 1)*exp(-mu[j]^2*remaining[i]) + (-1)^n);

minimize duration: sum {i in 1..n} x[i]^2;

# The integral of the squared distance from the profile (1 - s^2)/2.
subject to profile:
    2/15 + sum {j in 1..30} weight[j]*amplitude[j]*(amplitude[j] - 2*target[j]) <= 0.01^2;

data;
param mu :=
     1 0.8603335890193797    2 3.4256184594817283    3 6.437298179171947
     4 9.529334405361963     5 12.645287223856643    6 15.771284874815882
     7 18.902409956860023    8 22.036496727938566    9 25.172446326646664
    10 28.30964285445201    11 31.447714637546234   12 34.58642421528892
    13 37.7256128277765     14 40.86517033048807    15 44.00501792083084
    16 47.145097736761024   17 50.285366337773645   18 53.42579047739467
    19 56.566344279821514   20 59.70700730533545    21 62.84776319445445
    22 65.98859869849039    23 69.12950297389526    24 72.27046706030896
    25 75.41148348884815    26 78.55254598424293    27 81.6936492356017
    28 84.83478871804228    29 87.9759605524932     30 91.11716139446474;
