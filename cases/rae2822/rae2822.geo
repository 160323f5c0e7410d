// A C-mesh about the RAE 2822 aerofoil, whose shape is fitted to the ordinates of Cook, McDonald and Firmin (1979).
// Straight lines fan out from the wall and the wake, and the cells between each two are one block.
DefineConstant[on_side = 136, in_wake = 48, outward = 256, first = 6e-4, far = 20];
Include "../aerofoil.geo";
Include "../growth.geo";
upper[] = {0.128296, 0.126709, 0.160659, 0.149424, 0.151029, 0.224169, 0.160782, 0.209986, 0.186088, 0.210523};
lower[] = {-0.129271, -0.131761, -0.170450, -0.070455, -0.338881, 0.009919, -0.200707, -0.035367, -0.043975, 0.064362};

// Line i counts from the lower end of the wake, round the nose, to its upper end.
half = on_side + in_wake;
growth_first = 0.85 / on_side;  growth_cells = in_wake;  growth_length = far;
Call Growth;
wake_growth = growth;
For i In {0:2 * half}
  k = Abs(i - half);
  side = i < half ? -1 : 1;
  If (k <= on_side)
    // Quadratic at the nose, which spaces the points evenly round it, and nearly even beyond.
    s = k / on_side;
    fraction = s^2 * (1 + 0.45) / (s + 0.45) * (1 + 0.46 * s * (1 - s));
    If (side > 0)
      shape[] = upper[];
    Else
      shape[] = lower[];
    EndIf
    Call Ordinate;
    x = fraction;  y = ordinate;
    lean = Atan2(0.064 * (1 - fraction)^2, Sqrt(fraction));
  Else
    x = 1 + far * (wake_growth^(k - on_side) - 1) / (wake_growth^in_wake - 1);
    y = -0.06 * (1 - Exp(-2 * (x - 1))) + 0.03 * (x - 1);
    lean = 0;
  EndIf
  inner[i] = (side > 0 && k >= on_side) ? 1 + half - k : 1 + i;
  If (inner[i] == 1 + i)
    Point(1 + i) = {x, y, 0};
  EndIf
  Point(10001 + i) = {x - far * Sin(lean), y + side * far * Cos(lean), 0};
  Line(20001 + i) = {inner[i], 10001 + i};
  growth_first = first * (x > 1 ? 1 + 0.15 * (x - 1)^2 : 1);  growth_cells = outward;  growth_length = far;
  Call Growth;
  Transfinite Curve{20001 + i} = outward + 1 Using Progression growth;
EndFor

For i In {0:2 * half - 1}
  If (i < half + on_side)
    Line(1 + i) = {inner[i], inner[i + 1]};
    base = 1 + i;
  Else
    base = -(2 * half - i);
  EndIf
  Line(10001 + i) = {10001 + i, 10002 + i};
  Curve Loop(1 + i) = {base, 20002 + i, -(10001 + i), -(20001 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Curve{1:half + on_side, 10001:10000 + 2 * half} = 2;
Transfinite Surface{1:2 * half};
Recombine Surface{1:2 * half};

Physical Curve("aerofoil") = {in_wake + 1:half + on_side};
Physical Curve("farfield") = {10001:10000 + 2 * half, 20001, 20001 + 2 * half};
Physical Surface("fluid") = {1:2 * half};
