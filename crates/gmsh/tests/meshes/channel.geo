// The interval from 0 to 10, drawn from right to left.
Point(1) = {10, 0, 0, 1};  Point(2) = {0, 0, 0, 0.5};
Line(1) = {1, 2};
Physical Point("sea") = {1};
Physical Point("weir") = {2};
Physical Curve("water") = {1};
