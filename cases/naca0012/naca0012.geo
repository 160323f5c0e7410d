// A C-mesh about the NACA 0012 with a sharp trailing edge, as NASA's Turbulence Modeling Resource defines it.
DefineConstant[on_side = 160, in_wake = 64, outward = 128, first = 3e-6, far = 500];
Include "../growth.geo";
Include "../c-mesh.geo";
Macro Profile
  ordinate = side * 0.594689181 * (0.298222773 * Sqrt(fraction) - 0.127125232 * fraction - 0.357907906 * fraction^2
                                   + 0.291984971 * fraction^3 - 0.105174606 * fraction^4) * (fraction < 1);
Return
nose = 0.0887;  wake_dip = 0;  wake_slope = 0;
Call CMesh;
