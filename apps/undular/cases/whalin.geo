// Half of Whalin's tank, for whalin.toml. The elements shrink with the waves, from the deep end to the shelf.
// Mesh it with: gmsh -2 whalin.geo
deep = 1.2;   // the size of the elements before the shoal,
shelf = 0.65; // on it and at the side wall,
focus = 0.5;  // and where the waves meet

Point(1) = {-10, 0, 0, deep};
Point(2) = {8, 0, 0, deep};
Point(3) = {17, 0, 0, shelf};
Point(4) = {26, 0, 0, shelf};
Point(5) = {31, 0, 0, deep};
Point(6) = {31, 3.048, 0, deep};
Point(7) = {26, 3.048, 0, focus};
Point(8) = {15, 3.048, 0, focus};
Point(9) = {6, 3.048, 0, deep};
Point(10) = {-10, 3.048, 0, deep};

For i In {1:10}
  Line(i) = {i, i % 10 + 1};
EndFor
Curve Loop(1) = {1:10};
Plane Surface(1) = {1};

Physical Curve("side") = {1:4};
Physical Curve("right") = {5};
Physical Curve("centre") = {6:9};
Physical Curve("left") = {10};
Physical Surface("water") = {1};
