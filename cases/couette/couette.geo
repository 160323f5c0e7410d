// A sector of the gap between circles of radius 1 and 2.
DefineConstant[degrees = 30, around = 12, across = 32];
Point(1) = {1, 0, 0};  Point(2) = {2, 0, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = across + 1;
sector[] = Extrude {{0, 0, 1}, {0, 0, 0}, degrees * Pi / 180} { Curve{1}; Layers{around}; Recombine; };
Physical Curve("first") = {1};
Physical Curve("last") = {sector[0]};
Physical Curve("outer") = {sector[2]};
Physical Curve("inner") = {Abs(sector[3])};
Physical Surface("fluid") = {sector[1]};
