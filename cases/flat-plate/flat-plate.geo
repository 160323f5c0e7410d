// A plate from x = 0 to `length`, behind a plane of symmetry. `first` is the height of the cells on the wall.
// A `fine_spacing` above 0 gives the cells from x = 0.5 to 1.05 that length.
DefineConstant[length = 2, height = 1, first = 4e-6, along = 96, across = 72, fine_spacing = 0];
Include "../growth.geo";

If (fine_spacing > 0)
  x[] = {-length / 6, 0, 0.5, 1.05, length};
  cells[] = {20, 48, Round(0.55 / fine_spacing), 32};
  firsts[] = {length / 500, length / 500, fine_spacing, fine_spacing};
Else
  x[] = {-length / 6, 0, length};
  cells[] = {20, along};
  firsts[] = {length / 500, length / 500};
EndIf
blocks = #cells[];

growth_first = first;  growth_cells = across;  growth_length = height;
Call Growth;
For i In {0:blocks}
  Point(10 + i) = {x[i], 0, 0};
  Point(20 + i) = {x[i], height, 0};
  Line(10 + i) = {10 + i, 20 + i};
  Transfinite Curve{10 + i} = across + 1 Using Progression growth;
EndFor

For i In {0:blocks - 1}
  Line(20 + i) = {10 + i, 11 + i};
  Line(30 + i) = {20 + i, 21 + i};
  growth_first = firsts[i];  growth_cells = cells[i];  growth_length = x[i + 1] - x[i];
  Call Growth;
  If (i == 1 && fine_spacing > 0)
    Transfinite Curve{21, 31} = cells[i] + 1 Using Bump 0.15;
  Else
    Transfinite Curve{20 + i, 30 + i} = cells[i] + 1 Using Progression (i == 0 ? 1 / growth : growth);
  EndIf
  Curve Loop(1 + i) = {20 + i, 11 + i, -(30 + i), -(10 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Surface{1:blocks};
Recombine Surface{1:blocks};

Physical Curve("inlet") = {10};
Physical Curve("outlet") = {10 + blocks};
Physical Curve("symmetry") = {20};
Physical Curve("wall") = {21:19 + blocks};
Physical Curve("farfield") = {30:29 + blocks};
Physical Surface("fluid") = {1:blocks};
