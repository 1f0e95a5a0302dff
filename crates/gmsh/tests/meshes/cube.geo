// A square, and the cube above it.
Point(1) = {0, 0, 0, 9};
Extrude {1, 0, 0} { Point{1}; }
Extrude {0, 1, 0} { Curve{1}; }
If (Exists(solid))
  Extrude {0, 0, 1} { Surface{5}; }
EndIf
