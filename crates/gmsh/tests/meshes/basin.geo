// An L-shaped basin of area 75 with a round island, and every kind of physical group.
h = 2.5;
Point(1) = {0, 0, 0, h};  Point(2) = {10, 0, 0, h};  Point(3) = {10, 5, 0, h};
Point(4) = {5, 5, 0, h};  Point(5) = {5, 10, 0, h};  Point(6) = {0, 10, 0, h};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};
Line(4) = {4, 5};  Line(5) = {5, 6};  Line(6) = {6, 1};
// The island's centre is a node of no element.
Point(7) = {2.5, 2.5, 0, h};
Point(8) = {3.5, 2.5, 0, h};  Point(9) = {2.5, 3.5, 0, h};
Point(10) = {1.5, 2.5, 0, h}; Point(11) = {2.5, 1.5, 0, h};
Circle(7) = {8, 7, 9};  Circle(8) = {9, 7, 10};  Circle(9) = {10, 7, 11};  Circle(10) = {11, 7, 8};
Transfinite Curve{7:10} = 3;
// The outer loop runs clockwise, and so do the triangles.
Curve Loop(1) = {-6, -5, -4, -3, -2, -1};
Curve Loop(2) = {7:10};
Plane Surface(1) = {1, 2};
Point(12) = {1.5, 7.5, 0, h};  Point(13) = {3.5, 7.5, 0, h};
Line(11) = {12, 13};
Curve{11} In Surface{1};

If (!Exists(bare))
  Physical Curve("inflow", 1) = {6};
  Physical Curve("outer wall", 2) = {1, -2, 3, 6};  // overlaps inflow; curve 4 is in no group
  Physical Curve(30) = {5};                         // has no name
  Physical Curve("island", 4) = {7:10};
  Physical Curve("transect", 5) = {11};             // lies inside
  Physical Curve("corner", 6) = {3, 5};             // overlaps two others in part
  If (!Exists(curves_only))
    Physical Surface("water", 1) = {1};
    Physical Surface("everything", 2) = {1};        // format 2.2 lists each triangle twice
  EndIf
EndIf
