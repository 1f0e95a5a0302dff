// A round core of rock along z, whose ends are periodic images, with a disc across its middle.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 2, 1};
Disk(10) = {0, 0, 1, 0.6};
Surface{10} In Volume{1};
Periodic Surface{2} = {3} Translate{0, 0, 2};
Physical Surface("sleeve") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
Physical Surface("crack") = {10};
Physical Volume("rock") = {1};
Mesh.MeshSizeMax = 0.7;
