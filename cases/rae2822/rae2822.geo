// A C-mesh about the RAE 2822 aerofoil, whose shape is fitted to the ordinates of Cook, McDonald and Firmin (1979).
DefineConstant[on_side = 136, in_wake = 48, outward = 256, first = 6e-4, far = 20];
Include "../growth.geo";
Include "../c-mesh.geo";
Include "../aerofoil.geo";
upper[] = {0.128296, 0.126709, 0.160659, 0.149424, 0.151029, 0.224169, 0.160782, 0.209986, 0.186088, 0.210523};
lower[] = {-0.129271, -0.131761, -0.170450, -0.070455, -0.338881, 0.009919, -0.200707, -0.035367, -0.043975, 0.064362};

Macro Profile
  If (side > 0)
    shape[] = upper[];
  Else
    shape[] = lower[];
  EndIf
  Call Ordinate;
Return
nose = 0.064;  wake_dip = 0.06;  wake_slope = 0.03;
Call CMesh;
