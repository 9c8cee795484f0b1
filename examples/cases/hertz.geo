// The lower half of a disc of radius 10, fine where it touches. Mesh it with: gmsh -2 hertz.geo
Point(1) = {0, 10, 0, 2};
Point(2) = {-10, 10, 0, 2};
Point(3) = {0, 0, 0, 0.02};
Point(4) = {10, 10, 0, 2};
Circle(1) = {2, 1, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 1};
Line(4) = {1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Field[1] = MathEval;
Field[1].F = "0.025 + 0.15 * Max(0, Sqrt(x^2 + y^2) - 0.4)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

Physical Curve("rim") = {1, 2};
Physical Curve("top") = {3, 4};
Physical Surface("disc") = {1};
