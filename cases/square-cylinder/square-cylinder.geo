// A square of side 1 in a box. Cells are `first` high on it, and about 1 / `across` long in the near wake.
DefineConstant[across = 20, first = 0.02, layers = 16, span = Pi];
Include "../growth.geo";

x[] = {-8, -0.5, 0.5, 18};
y[] = {-9, -0.5, 0.5, 9};
x_cells[] = {Round(1.2 * across), across + 4, Round(2.8 * across)};
y_cells[] = {Round(1.4 * across), across + 4, Round(1.4 * across)};

For i In {0:3}
  For j In {0:3}
    Point(1 + 4 * i + j) = {x[i], y[j], 0};
  EndFor
EndFor
For i In {0:2}
  For j In {0:3}
    Line(101 + 4 * i + j) = {1 + 4 * i + j, 5 + 4 * i + j};
    Line(201 + 4 * i + j) = {1 + 4 * j + i, 2 + 4 * j + i};
  EndFor
  growth_first = first;
  If (i == 1)
    Transfinite Curve{105:108, 205:208} = across + 5 Using Bump first * across;
  Else
    growth_cells = x_cells[i];  growth_length = x[i + 1] - x[i];
    Call Growth;
    Transfinite Curve{101 + 4 * i:104 + 4 * i} = x_cells[i] + 1 Using Progression (i == 0 ? 1 / growth : growth);
    growth_cells = y_cells[i];  growth_length = y[i + 1] - y[i];
    Call Growth;
    Transfinite Curve{201 + 4 * i:204 + 4 * i} = y_cells[i] + 1 Using Progression (i == 0 ? 1 / growth : growth);
  EndIf
EndFor
blocks[] = {};
For i In {0:2}
  For j In {0:2}
    If (i != 1 || j != 1)
      block = 1 + 3 * i + j;
      Curve Loop(block) = {101 + 4 * i + j, 202 + 4 * j + i, -(102 + 4 * i + j), -(201 + 4 * j + i)};
      Plane Surface(block) = {block};
      blocks[] += block;
    EndIf
  EndFor
EndFor
Transfinite Surface{blocks[]};
Recombine Surface{blocks[]};
Extrude {0, 0, span} { Surface{blocks[]}; Layers{layers}; Recombine; }

e = 1e-6;
Physical Surface("back") = {blocks[]};
Physical Surface("front") = Surface In BoundingBox{-99, -99, span - e, 99, 99, span + e};
Physical Surface("square") = Surface In BoundingBox{-0.5 - e, -0.5 - e, -e, 0.5 + e, 0.5 + e, span + e};
Physical Surface("farfield") = {Surface In BoundingBox{-99, -99, -e, x[0] + e, 99, 99}, Surface In BoundingBox{x[3] - e, -99, -e, 99, 99, 99},
                                Surface In BoundingBox{-99, -99, -e, 99, y[0] + e, 99}, Surface In BoundingBox{-99, y[3] - e, -e, 99, 99, 99}};
Physical Volume("fluid") = Volume{:};
