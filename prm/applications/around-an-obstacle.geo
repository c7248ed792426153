// A channel with a round obstacle. gmsh -2 around-an-obstacle.geo makes its mesh.
SetFactory("OpenCASCADE");
Rectangle(1) = {-2, -1, 0, 4, 2};
Disk(2) = {0, 0, 0, 0.4};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Surface("channel") = {3};
Mesh.MeshSizeMax = 0.2;
Mesh.MinimumCirclePoints = 32;
