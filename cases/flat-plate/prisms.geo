// The plate of flat-plate.geo as a strip of triangles, with layers of prisms on it and tetrahedra above those.
DefineConstant[length = 2, height = 1, first = 4e-6, along = 96, across = 72];
Include "../growth.geo";
size = length / along;  width = 4 * size;  layer = height / 6;

x[] = {-length / 6, 0, length};
sizes[] = {size, size / 6, size};
For i In {0:2}
  Point(10 + i) = {x[i], 0, 0, sizes[i]};
  Point(20 + i) = {x[i], 0, width, sizes[i]};
  Line(10 + i) = {10 + i, 20 + i};
EndFor
For i In {0:1}
  Line(20 + i) = {10 + i, 11 + i};
  Line(30 + i) = {20 + i, 21 + i};
  Curve Loop(1 + i) = {20 + i, 11 + i, -(30 + i), -(10 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor

growth_first = first;  growth_cells = across;  growth_length = layer;
Call Growth;
For j In {1:across}
  one[j - 1] = 1;
  level[j - 1] = (growth^j - 1) / (growth^across - 1);
EndFor
prisms[] = Extrude {0, layer, 0} { Surface{1, 2}; Layers{one[], level[]}; Recombine; };
Extrude {0, height - layer, 0} { Surface{prisms[0], prisms[6]}; }
e = 1e-3 * first;  far = 9 * length;
MeshSize{Point In BoundingBox{-far, height - e, -far, far, far, far}} = width;

Physical Surface("inlet") = Surface In BoundingBox{-far, -far, -far, x[0] + e, far, far};
Physical Surface("outlet") = Surface In BoundingBox{length - e, -far, -far, far, far, far};
Physical Surface("farfield") = Surface In BoundingBox{-far, height - e, -far, far, far, far};
Physical Surface("symmetry") = {1, Surface In BoundingBox{-far, -far, -far, far, far, e}, Surface In BoundingBox{-far, -far, width - e, far, far, far}};
Physical Surface("wall") = {2};
Physical Volume("fluid") = Volume{:};
