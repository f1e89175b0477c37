# Hock-Schittkowski 62: the staging of a three-stage rocket
# published: -26272.51448

var x1 >= 0, <= 1, := 0.7;
var x2 >= 0, <= 1, := 0.2;
var x3 >= 0, <= 1, := 0.1;

minimize f: -32.174*(255*log((x1 + x2 + x3 + 0.03)/(0.09*x1 + x2 + x3 + 0.03))
    + 280*log((x2 + x3 + 0.03)/(0.07*x2 + x3 + 0.03))
    + 290*log((x3 + 0.03)/(0.13*x3 + 0.03)));

subject to c1: x1 + x2 + x3 = 1;
