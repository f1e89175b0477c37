# Hock-Schittkowski 114: an alkylation process in ten variables
# published: -1768.80696

param a := 0.99;
param b := 0.9;

var x1 >= 1e-5, <= 2000, := 1745;   # olefin feed
var x2 >= 1e-5, <= 16000, := 12000; # isobutane recycle
var x3 >= 1e-5, <= 120, := 110;     # acid addition rate
var x4 >= 1e-5, <= 5000, := 3048;   # alkylate yield
var x5 >= 1e-5, <= 2000, := 1974;   # isobutane make-up
var x6 >= 85, <= 93, := 89.2;       # acid strength
var x7 >= 90, <= 95, := 92.8;       # motor octane number
var x8 >= 3, <= 12, := 8;           # ratio of isobutane to olefin
var x9 >= 1.2, <= 4, := 3.6;        # acid dilution factor
var x10 >= 145, <= 162, := 145;     # F-4 performance number

# Regression estimates, which must lie within a factor a or b of their variable.
var dilution = 35.82 - 0.222*x10;
var performance = 3*x7 - 133;
var alkylate = x1*(1.12 + 0.13167*x8 - 0.00667*x8^2);
var octane = 57.425 + 1.098*x8 - 0.038*x8^2 + 0.325*x6;

minimize loss: 5.04*x1 + 0.035*x2 + 10*x3 + 3.36*x5 - 0.063*x4*x7;

subject to c1: dilution - b*x9 >= 0;
subject to c2: performance - a*x10 >= 0;
subject to c3: x9/b - dilution >= 0;
subject to c4: x10/a - performance >= 0;
subject to c5: alkylate - a*x4 >= 0;
subject to c6: octane - a*x7 >= 0;
subject to c7: x4/a - alkylate >= 0;
subject to c8: x7/a - octane >= 0;
subject to c9: 1.22*x4 - x1 - x5 = 0;
subject to c10: 98000*x3/(x4*x9 + 1000*x3) - x6 = 0;
subject to c11: (x2 + x5)/x1 - x8 = 0;
