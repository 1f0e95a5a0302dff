// Two surfaces that share no curve. `shift` moves the second into the first; `round` makes it fill a round hole.
SetFactory("OpenCASCADE");
Mesh.MeshSizeMin = 0.9;  Mesh.MeshSizeMax = 0.9;
Rectangle(1) = {0, 0, 0, 3, 3};
If (Exists(round))
  Disk(2) = {1.5, 1.5, 0, 1};
  BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}
  Disk(3) = {1.5, 1.5, 0, 1};
  Rotate{{0, 0, 1}, {1.5, 1.5, 0}, 0.3}{Surface{3};}
Else
  Rectangle(2) = {3 - shift, 0.4, 0, 2, 1.7};
EndIf
Physical Surface("water") = Surface{:};
