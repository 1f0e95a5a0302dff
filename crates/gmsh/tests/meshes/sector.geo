// A quarter of a disc of radius 2, whose straight sides are linked by a rotation.
h = 0.8;
Point(1) = {0, 0, 0, h};  Point(2) = {2, 0, 0, h};  Point(3) = {0, 2, 0, h};
Line(1) = {1, 2};  Circle(2) = {2, 1, 3};  Line(3) = {1, 3};
Curve Loop(1) = {1, 2, -3};
Plane Surface(1) = {1};
Periodic Curve{3} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi / 2};
