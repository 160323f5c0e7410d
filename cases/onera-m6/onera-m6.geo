// The ONERA M6 wing (Schmitt and Charpin 1979) on a plane of symmetry, in tetrahedra. x is along the chord, y along the
// span and z up. The section is a fit to the sharp-edged one, and the tip is half of its body of revolution.
DefineConstant[fineness = 1];
Include "../aerofoil.geo";
shape[] = {0.183355, 0.033753, 0.244972, -0.027922, 0.275838, 0.041702, 0.182196, 0.090722, 0.162310, 0.125988};
root = 0.8059;  span = 1.196;  taper = 0.562;  sweep = Tan(Pi / 6);
n = 60;
cuts[] = {0, 6, 14, 30, n};  // the points at which the surface is split, so that the tip's patches stay round
parts = #cuts[] - 1;

// Rows of points: the root's upper and lower sides, the tip's, and the rim between those.
For row In {0:4}
  outer = row >= 2;
  chord = root * (outer ? taper : 1);
  For i In {0:n}
    fraction = (1 - Cos(Pi * i / n)) / 2;
    Call Ordinate;
    half = chord * ordinate;
    tag = 1000 * (row + 1) + i;
    If ((i == 0 || i == n) && row != 0 && row != 2)
      tag = 1000 * (outer ? 3 : 1) + i;
    Else
      Point(tag) = {outer * span * sweep + chord * fraction, outer * span + (row == 4) * half,
                    (row == 4) ? 0 : (row % 2 ? -half : half)};
    EndIf
    line[i] = tag;
  EndFor
  For k In {0:parts - 1}
    Spline(10 * (row + 1) + k) = {line[{cuts[k]:cuts[k + 1]}]};
  EndFor
EndFor
Line(1) = {1000, 3000};  Line(2) = {1000 + n, 3000 + n};
For k In {1:parts - 1}
  Point(6000 + k) = {span * sweep + chord * (1 - Cos(Pi * cuts[k] / n)) / 2, span, 0};
EndFor
For side In {0:1}
  r = 10 + 10 * side;  t = 30 + 10 * side;  across = 60 + 10 * side;  arc = 80 + 10 * side;
  For k In {1:parts - 1}
    Line(across + k) = {100 * r + cuts[k], 100 * t + cuts[k]};
    Circle(arc + k) = {100 * t + cuts[k], 6000 + k, 5000 + cuts[k]};
  EndFor
  For k In {0:parts - 1}
    s = 1 + 2 * (parts * side + k);
    Curve Loop(s) = {r + k, (k < parts - 1) ? across + k + 1 : 2, -(t + k), k ? -(across + k) : -1};
    If (k == 0)
      Curve Loop(s + 1) = {t, arc + 1, -50};
    ElseIf (k < parts - 1)
      Curve Loop(s + 1) = {t + k, arc + k + 1, -(50 + k), -(arc + k)};
    Else
      Curve Loop(s + 1) = {-(50 + k), -(arc + k), t + k};
    EndIf
    Surface(s) = {s};  Surface(s + 1) = {s + 1};
  EndFor
EndFor
wing[] = {1:4 * parts};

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
Curve Loop(25) = {100:103};  Curve Loop(26) = {10:9 + parts, -(19 + parts):-20};  Plane Surface(25) = {25, 26};
Surface Loop(1) = {wing[], 20:25};
Volume(1) = {1};

// The size grows away from the wing, more slowly above it where the shocks are, and away from its leading edge.
behind = Sprintf("(x - %.6f * min(y, %.6f))", sweep, span);
local = Sprintf("(%.6f * (1 - %.6f * min(y, %.6f)))", root, (1 - taper) / span, span);
beyond = Sprintf("max(0, y - %.6f)^2", span + 0.02);
by_edge = StrCat("0.0056 * ", local, " + 0.14 * sqrt(", behind, "^2 + z^2 + ", beyond, ")");
by_wing = StrCat("0.029 * ", local, " + 0.27 * sqrt(max(0, max(0 - ", behind, ", ", behind, " - ", local, "))^2 + ", beyond,
                 " + max(0, max(z - 0.1, 0 - z - 0.02))^2)");
Field[1] = MathEval;
Field[1].F = StrCat("min(0.8, min(", by_edge, ", ", by_wing, "))", Sprintf(" / %g", fineness));
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

Physical Surface("wing") = {wing[]};
Physical Surface("farfield") = {20:24};
Physical Surface("symmetry") = {25};
Physical Volume("fluid") = {1};
