// Half the section of a ball of radius 10 on a block; x is the radius. Mesh it with: gmsh -2 ball.geo
// Both have a point at the origin, and Gmsh must not merge the two.
Geometry.AutoCoherence = 0;

Point(1) = {0, 0, 0};
Point(2) = {10, 10, 0};
Point(3) = {0, 10, 0};
Circle(1) = {1, 3, 2};
Line(2) = {2, 3};
Line(3) = {3, 1};
Curve Loop(1) = {1:3};
Plane Surface(1) = {1};

Point(4) = {0, 0, 0};
Point(5) = {0, -20, 0};
Point(6) = {20, -20, 0};
Point(7) = {20, 0, 0};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 7};
Line(7) = {7, 4};
Curve Loop(2) = {4:7};
Plane Surface(2) = {2};

Physical Surface("ball") = {1};
Physical Surface("block") = {2};
Physical Curve("cap") = {1};
Physical Curve("equator") = {2};
Physical Curve("face") = {7};
Physical Curve("base") = {5};

Field[1] = MathEval;
Field[1].F = "0.015 + 0.3 * Max(0, Sqrt(x^2 + y^2) - 0.16)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.ElementOrder = 2;
