// The harbour of harbour.toml. Its z is the height of the bed, which rises towards the shore.
// Mesh it with: gmsh -2 harbour.geo
sea = 22;   // the size of the elements offshore,
basin = 17; // in the harbour,
head = 5;   // and at the breakwater's head

// The bed is level up to x = 0, and then rises by 1 in 75.
Point(1) = {-260, 0, -10, sea};
Point(2) = {0, 0, -10, sea};
Point(3) = {0, 240, -10, sea};
Point(4) = {-260, 240, -10, sea};

// The breakwater, with a round head.
Point(5) = {60, 0, -10 + 60 / 75, basin};
Point(6) = {60, 130, -10 + 60 / 75, head};
Point(7) = {70, 130, -10 + 70 / 75, head};
Point(8) = {70, 140, -10 + 70 / 75, head};
Point(9) = {80, 130, -10 + 80 / 75, head};
Point(10) = {80, 0, -10 + 80 / 75, basin};

// A quay, a bend, and the beach.
Point(11) = {200, 0, -10 + 200 / 75, basin};
Point(12) = {200, 100, -10 + 200 / 75, basin};
Point(13) = {300, 100, -10 + 300 / 75, basin};
Point(14) = {300, 240, -10 + 300 / 75, basin};

Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Line(5) = {2, 5};
Line(6) = {5, 6};
Circle(7) = {6, 7, 8};
Circle(8) = {8, 7, 9};
Line(9) = {9, 10};
Line(10) = {10, 11};
Circle(11) = {11, 12, 13};
Line(12) = {13, 14};
Line(13) = {14, 3};

Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};
Curve Loop(2) = {5, 6, 7, 8, 9, 10, 11, 12, 13, -2};
Plane Surface(2) = {2};

Physical Curve("sea") = {4};
Physical Curve("beach") = {12};
Physical Curve("breakwater") = {6, 7, 8, 9};
Physical Curve("quay") = {1, 3, 5, 10, 11, 13};
Physical Surface("water") = {1, 2};
