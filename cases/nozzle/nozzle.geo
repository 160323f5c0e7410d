// Half of a plane nozzle, 3 long. It is 0.5 high at both ends, and 0.3 at its throat.
DefineConstant[along = 60, across = 10];
For i In {0:30}
  Point(10 + i) = {i / 10, 0.4 + 0.1 * Cos(2 * Pi * i / 30), 0};
EndFor
Point(1) = {0, 0, 0};  Point(2) = {3, 0, 0};
Line(1) = {1, 2};  Line(2) = {2, 40};  Spline(3) = {10:40};  Line(4) = {1, 10};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = along + 1;
Transfinite Curve{2, 4} = across + 1;
Transfinite Surface{1};
Recombine Surface{1};
Physical Curve("middle") = {1};
Physical Curve("outlet") = {2};
Physical Curve("wall") = {3};
Physical Curve("inlet") = {4};
Physical Surface("fluid") = {1};
