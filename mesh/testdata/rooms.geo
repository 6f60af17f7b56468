// Two rooms of volume 1 and 2, with a wall of area 1 between them.
// The point at x = 5 is a node that no tetrahedron uses.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Box(2) = {1, 0, 0, 2, 1, 1};
BooleanFragments{ Volume{1, 2}; Delete; }{}
Point(100) = {5, 0, 0};
Mesh.MeshSizeMin = 2;
Physical Volume("left", 1) = {1};
Physical Volume("right room", 2) = {2};
Physical Surface("wall", 3) = Surface In BoundingBox{0.9, -1, -1, 1.1, 2, 2};
DefineConstant[ overlap = 0 ];
If (overlap)
  Physical Volume("both", 4) = {1, 2};
  Physical Surface(1) = Surface In BoundingBox{-0.1, -1, -1, 0.1, 2, 2};
EndIf
