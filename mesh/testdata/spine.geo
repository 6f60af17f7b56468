// A dendrite with one spine, whose neck is far thinner than the elements.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 10, 0, 0, 0.5};
Cylinder(2) = {5, 0, 0, 0, 1.5, 0, 0.04};
Sphere(3) = {5, 1.6, 0, 0.25};
BooleanUnion(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };
Physical Volume("cytosol") = {4};
Mesh.MeshSizeMax = 0.3;
