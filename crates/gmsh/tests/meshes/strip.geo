// A strip of 6 by 2 whose slanted ends are periodic. With `both`, so are its sides.
h = 0.7;
Point(1) = {0, 0, 0, h};  Point(2) = {6, 0, 0, h};  Point(3) = {6.5, 2, 0, h};  Point(4) = {0.5, 2, 0, h};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {4, 3};  Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Periodic Curve{2} = {4} Translate{6, 0, 0};
If (Exists(both))
  Periodic Curve{3} = {1} Translate{0.5, 2, 0};
EndIf
Physical Curve("banks") = {1, 3};
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};  // format 2.2 keeps only the links of curves that are in a group
Physical Curve("walls") = {1:3};
Physical Surface("water") = {1};
