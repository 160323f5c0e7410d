// The ONERA M6 wing (Schmitt and Charpin 1979) on a plane of symmetry, in tetrahedra. x is along the chord, y along the
// span and z up. The section is a fit to the sharp-edged one, and the tip is cut off flat.
DefineConstant[fineness = 1];
Include "../aerofoil.geo";
shape[] = {0.183355, 0.033753, 0.244972, -0.027922, 0.275838, 0.041702, 0.182196, 0.090722, 0.162310, 0.125988};
root = 0.8059;  span = 1.196;  taper = 0.562;  sweep = Tan(Pi / 6);
n = 60;

// Rows of points: the root's upper and lower sides, then the tip's.
For row In {0:3}
  outer = row >= 2;
  chord = root * (outer ? taper : 1);
  For i In {0:n}
    fraction = (1 - Cos(Pi * i / n)) / 2;
    Call Ordinate;
    tag = 1000 * (row + 1) + i;
    If ((i == 0 || i == n) && row != 0 && row != 2)
      tag = 1000 * (outer ? 3 : 1) + i;
    Else
      Point(tag) = {outer * span * sweep + chord * fraction, outer * span, (row % 2 ? -1 : 1) * chord * ordinate};
    EndIf
    line[i] = tag;
  EndFor
  Spline(10 * (row + 1)) = {line[{0:n / 2}]};
  Spline(10 * (row + 1) + 1) = {line[{n / 2:n}]};
EndFor
Line(1) = {1000, 3000};  Line(2) = {1000 + n, 3000 + n};
For side In {0:1}
  r = 10 + 10 * side;  t = 30 + 10 * side;
  Line(3 + side) = {100 * r + n / 2, 100 * t + n / 2};
  Curve Loop(1 + 2 * side) = {r, 3 + side, -t, -1};
  Curve Loop(2 + 2 * side) = {r + 1, 2, -(t + 1), -(3 + side)};
EndFor
For i In {1:4}
  Surface(i) = {i};
EndFor
Curve Loop(5) = {30, 31, -41, -40};
Plane Surface(5) = {5};

// A box of 10 by 5 by 10 root chords.
For i In {0:3}
  For far In {0:1}
    Point(10 + 10 * far + i) = {root * ((i == 1 || i == 2) ? 5.5 : -4.5), 5 * root * far, root * (i >= 2 ? 5 : -5)};
  EndFor
  Line(120 + i) = {10 + i, 20 + i};
EndFor
For i In {0:3}
  next = (i + 1) % 4;
  Line(100 + i) = {10 + i, 10 + next};
  Line(110 + i) = {20 + i, 20 + next};
  Curve Loop(20 + i) = {100 + i, 120 + next, -(110 + i), -(120 + i)};
  Plane Surface(20 + i) = {20 + i};
EndFor
Curve Loop(24) = {110:113};  Plane Surface(24) = {24};
Curve Loop(25) = {100:103};  Curve Loop(26) = {10, 11, -21, -20};  Plane Surface(25) = {25, 26};
Surface Loop(1) = {1:5, 20:25};
Volume(1) = {1};

// The size grows away from the wing, more slowly above it where the shocks are, and away from its leading edge.
behind = Sprintf("(x - %.6f * min(y, %.6f))", sweep, span);
local = Sprintf("(%.6f * (1 - %.6f * min(y, %.6f)))", root, (1 - taper) / span, span);
beyond = Sprintf("max(0, y - %.6f)^2", span + 0.01);
by_edge = StrCat("0.0052 * ", local, " + 0.175 * sqrt(", behind, "^2 + z^2 + ", beyond, ")");
by_wing = StrCat("0.0235 * ", local, " + 0.24 * sqrt(max(0, max(0 - ", behind, ", ", behind, " - ", local, "))^2 + ", beyond,
                 " + max(0, max(z - 0.1, 0 - z - 0.02))^2)");
Field[1] = MathEval;
Field[1].F = StrCat("min(0.8, min(", by_edge, ", ", by_wing, "))", Sprintf(" / %g", fineness));
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

Physical Surface("wing") = {1:5};
Physical Surface("farfield") = {20:24};
Physical Surface("symmetry") = {25};
Physical Volume("fluid") = {1};
