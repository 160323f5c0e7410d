// A cube of side 2 pi with matching opposite sides: n^3 hexahedra, or n layers of Delaunay prisms.
DefineConstant[n = 32, prisms = 0];
side = 2 * Pi;

Point(1) = {0, 0, 0, side / n};        Point(2) = {side, 0, 0, side / n};
Point(3) = {side, side, 0, side / n};  Point(4) = {0, side, 0, side / n};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {4, 3};  Line(4) = {1, 4};
Transfinite Curve{1:4} = n + 1;
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
If (prisms)
  Mesh.Algorithm = 5;
Else
  Transfinite Surface{1};
  Recombine Surface{1};
EndIf

box[] = Extrude {0, 0, side} { Surface{1}; Layers{n}; Recombine; };

Physical Surface("back") = {1};
Physical Surface("front") = {box[0]};
Physical Surface("bottom") = {box[2]};
Physical Surface("right") = {box[3]};
Physical Surface("top") = {box[4]};
Physical Surface("left") = {box[5]};
Physical Volume("fluid") = {box[1]};
