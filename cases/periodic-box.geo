// A cube of side 2 pi with matching opposite sides: n^3 hexahedra, n layers of Delaunay prisms, or tetrahedra with
// n edges along each side.
DefineConstant[n = 32, prisms = 0, tetrahedra = 0];
side = 2 * Pi;

Point(1) = {0, 0, 0, side / n};        Point(2) = {side, 0, 0, side / n};
Point(3) = {side, side, 0, side / n};  Point(4) = {0, side, 0, side / n};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {4, 3};  Line(4) = {1, 4};
Transfinite Curve{1:4} = n + 1;
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
If (prisms || tetrahedra)
  Mesh.Algorithm = 5;
Else
  Transfinite Surface{1};
  Recombine Surface{1};
EndIf

If (tetrahedra)
  box[] = Extrude {0, 0, side} { Surface{1}; };
  Transfinite Curve{:} = n + 1;
  Periodic Surface{box[0]} = {1} Translate{0, 0, side};
  Periodic Surface{box[4]} = {box[2]} Translate{0, side, 0};
  Periodic Surface{box[3]} = {box[5]} Translate{side, 0, 0};
Else
  box[] = Extrude {0, 0, side} { Surface{1}; Layers{n}; Recombine; };
EndIf

Physical Surface("back") = {1};
Physical Surface("front") = {box[0]};
Physical Surface("bottom") = {box[2]};
Physical Surface("right") = {box[3]};
Physical Surface("top") = {box[4]};
Physical Surface("left") = {box[5]};
Physical Volume("fluid") = {box[1]};
