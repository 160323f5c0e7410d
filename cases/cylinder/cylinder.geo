// An O-mesh about a cylinder of diameter 1. `first` is the height of the cells on the wall, which puts y+
// at 150 to 200 on the shoulders at Re 1e6. With no layers it is 2-D.
DefineConstant[around = 256, radial = 256, layers = 48, first = 0.0042, radius = 20, span = 2];
Include "../growth.geo";
growth_first = first;  growth_cells = radial;  growth_length = radius - 0.5;
Call Growth;

Point(1) = {0, 0, 0};
For i In {0:3}
  Point(10 + i) = {0.5 * Cos(i * Pi / 2), 0.5 * Sin(i * Pi / 2), 0};
  Point(20 + i) = {radius * Cos(i * Pi / 2), radius * Sin(i * Pi / 2), 0};
  Line(30 + i) = {10 + i, 20 + i};
EndFor
For i In {0:3}
  next = (i + 1) % 4;
  Circle(10 + i) = {10 + i, 1, 10 + next};
  Circle(20 + i) = {20 + i, 1, 20 + next};
  Curve Loop(1 + i) = {30 + i, 20 + i, -(30 + next), -(10 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Curve{10:13, 20:23} = around / 4 + 1;
Transfinite Curve{30:33} = radial + 1 Using Progression growth;
Transfinite Surface{1:4};
Recombine Surface{1:4};

If (layers > 0)
  v[] = Extrude {0, 0, span} { Surface{1:4}; Layers{layers}; Recombine; };
  Physical Surface("back") = {1:4};
  Physical Surface("front") = {v[{0:18:6}]};
  Physical Surface("farfield") = {v[{3:21:6}]};
  Physical Surface("cylinder") = {v[{5:23:6}]};
  Physical Volume("fluid") = {v[{1:19:6}]};
Else
  Physical Curve("cylinder") = {10:13};
  Physical Curve("farfield") = {20:23};
  Physical Surface("fluid") = {1:4};
EndIf
