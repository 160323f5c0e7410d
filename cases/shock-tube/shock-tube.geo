// A tube of length 1, one square cell across.
DefineConstant[n = 400];

Point(1) = {0, 0, 0};
Point(2) = {0, 1 / n, 0};
Line(1) = {1, 2};
Transfinite Curve{1} = 2;
tube[] = Extrude {1, 0, 0} { Curve{1}; Layers{n}; Recombine; };

Physical Curve("ends") = {1, tube[0]};
Physical Curve("sides") = {Abs(tube[2]), Abs(tube[3])};
Physical Surface("fluid") = {tube[1]};
