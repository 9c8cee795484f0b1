// A hexahedron, two prisms beside it, and on top of it a cube of a pyramid and tetrahedra.
DefineConstant[capped = 1];
Point(1) = {0, 0, 0};
Extrude {1, 0, 0} { Point{1}; Layers{1}; }
Extrude {1, 0, 0} { Point{2}; Layers{1}; }
square[] = Extrude {0, 1, 0} { Curve{1}; Layers{1}; Recombine; };
triangles[] = Extrude {0, 1, 0} { Curve{2}; Layers{1}; };
cube[] = Extrude {0, 0, 1} { Surface{square[1]}; Layers{1}; Recombine; };
prisms[] = Extrude {0, 0, 1} { Surface{triangles[1]}; Layers{1}; Recombine; };
Mesh.MeshSizeMin = 5;
Physical Surface("floor", 1) = {square[1], triangles[1]};
Physical Volume("base", 2) = {cube[1], prisms[1]};
If (capped)
  cap[] = Extrude {0, 0, 1} { Surface{cube[0]}; };
  Physical Volume("cap", 3) = {cap[1]};
EndIf
