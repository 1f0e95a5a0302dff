// A basin of 6 by 4 with curves inside it: a pier from the south wall, a detached breakwater, a barrier from
// wall to wall, and a line that is not embedded.
h = 0.7;
Point(1) = {0, 0, 0, h};  Point(2) = {2, 0, 0, h};  Point(3) = {5, 0, 0, h};  Point(4) = {6, 0, 0, h};
Point(5) = {6, 4, 0, h};  Point(6) = {5, 4, 0, h};  Point(7) = {0, 4, 0, h};
For k In {1:7}
  Line(k) = {k, k % 7 + 1};
EndFor
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Point(8) = {2, 2, 0, h};  Point(9) = {3.5, 1, 0, h};  Point(10) = {3.5, 3, 0, h};
Point(11) = {0.7, 3.1, 0, h};  Point(12) = {1.9, 3.3, 0, h};
Line(8) = {2, 8};  Line(9) = {9, 10};  Line(10) = {3, 6};  Line(11) = {11, 12};
Curve{8:10} In Surface{1};
Physical Curve("sea") = {7};
Physical Curve("walls") = {1:6, 8};
Physical Curve("breakwater") = {9};
Physical Curve("barrier") = {10};
Physical Curve("loose") = {4, 11};
Physical Surface("water") = {1};
