# Hock-Schittkowski 93: the design of a transformer
# published: 135.075961
# point: 5.332666 4.656744 10.43299 12.0823 0.7526074 0.87865084

var x1 >= 0, := 5.54;
var x2 >= 0, := 4.4;
var x3 >= 0, := 12.02;
var x4 >= 0, := 11.82;
var x5 >= 0, := 0.702;
var x6 >= 0, := 0.852;

var core = x1*x4*(x1 + x2 + x3);
var winding = x2*x3*(x1 + 1.57*x2 + x4);

minimize f: (0.0204 + 0.0607*x5^2)*core + (0.0187 + 0.0437*x6^2)*winding;

subject to rating: 0.001*x1*x2*x3*x4*x5*x6 >= 2.07;
subject to losses: 0.00062*x5^2*core + 0.00058*x6^2*winding <= 1;
