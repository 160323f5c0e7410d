// A wall from x = 0 to 1.5 with a bump 0.05 high, in a channel from x = -25 to 26.5. Each column of cells is one block.
DefineConstant[on_wall = 96, beyond = 40, across = 80, first = 4e-6];
Include "../growth.geo";
growth_first = 0.75 / on_wall;  growth_cells = beyond;  growth_length = 25;
Call Growth;
end_growth = growth;
growth_first = first;  growth_cells = across;  growth_length = 5;
Call Growth;

columns = on_wall + 2 * beyond;
For i In {0:columns}
  outside = Max(beyond - i, i - beyond - on_wall);
  If (outside > 0)
    reach = 25 * (end_growth^outside - 1) / (end_growth^beyond - 1);
    x = i < beyond ? -reach : 1.5 + reach;
  Else
    // Finest at the wall's ends and on the crest.
    s = (i - beyond) / on_wall;
    x = 1.5 * (s - 0.5 * Sin(4 * Pi * s) / (4 * Pi));
  EndIf
  Point(1 + i) = {x, (x > 0.3 && x < 1.2) ? 0.05 * Sin(Pi * x / 0.9 - Pi / 3)^4 : 0, 0};
  Point(10001 + i) = {x, 5, 0};
  Line(20001 + i) = {1 + i, 10001 + i};
EndFor
For i In {0:columns - 1}
  Line(1 + i) = {1 + i, 2 + i};
  Line(10001 + i) = {10001 + i, 10002 + i};
  Curve Loop(1 + i) = {1 + i, 20002 + i, -(10001 + i), -(20001 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Curve{20001:20001 + columns} = across + 1 Using Progression growth;
Transfinite Curve{1:columns, 10001:10000 + columns} = 2;
Transfinite Surface{1:columns};
Recombine Surface{1:columns};

Physical Curve("bump") = {beyond + 1:beyond + on_wall};
Physical Curve("symmetry") = {1:beyond, beyond + on_wall + 1:columns, 10001:10000 + columns};
Physical Curve("inlet") = {20001};
Physical Curve("outlet") = {20001 + columns};
Physical Surface("fluid") = {1:columns};
