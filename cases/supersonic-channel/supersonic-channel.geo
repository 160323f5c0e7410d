// A channel between walls at y = -1 and 1. Its length and width are in units of pi; `stretch` packs cells at the walls.
DefineConstant[nx = 384, ny = 128, nz = 192, length = 4, width = 4 / 3, stretch = 1.7];

For j In {1:ny}
  one[j - 1] = 1;
  level[j - 1] = (1 + Tanh(stretch * (2 * j / ny - 1)) / Tanh(stretch)) / 2;
EndFor
Point(1) = {0, -1, 0};
edge[] = Extrude {0, 2, 0} { Point{1}; Layers{one[], level[]}; };
plane[] = Extrude {length * Pi, 0, 0} { Curve{edge[1]}; Layers{nx}; Recombine; };
box[] = Extrude {0, 0, width * Pi} { Surface{plane[1]}; Layers{nz}; Recombine; };

Physical Surface("back") = {plane[1]};
Physical Surface("front") = {box[0]};
Physical Surface("left") = {box[2]};
Physical Surface("right") = {box[4]};
Physical Surface("walls") = {box[3], box[5]};
Physical Volume("fluid") = {box[1]};
