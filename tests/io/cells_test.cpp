#include <vhi/io/read_mesh.hpp>

#include "support/families.hpp"

namespace {

/// How far the mid-side nodes of a mesh lie from those of another.
double midpoint_distance(const Mesh& mesh, const Mesh& other) {
  double greatest = 0;
  for (const auto& [a, b] : mesh.edges())
    greatest = std::max(greatest, (mesh.midpoint(a, b) - other.midpoint(a, b)).norm());
  return greatest;
}

Mesh without_midpoints(const Mesh& mesh) {
  return {mesh.dimension(), mesh.points(), cells_of(mesh)};
}

}  // namespace

TEST_CASE("Gmsh's solid cells are read in all its formats and orders", "[io][quick]") {
  for (const std::string name :
       {"linear.msh", "linear.vtk", "linear.inp", "serendipity.msh", "serendipity.vtk",
        "serendipity.inp", "complete.msh", "complete.vtk"}) {
    CAPTURE(name);
    const Mesh mesh = read_mesh(data_path("meshes/solid_" + name)).mesh;
    CHECK(mesh.cell_type(0) == CellType::hexahedron);
    CHECK(mesh.cell_type(1) == CellType::prism);
    // A mid-side node on a wrong edge would bend it.
    CHECK(midpoint_distance(mesh, without_midpoints(mesh)) < 1e-9);
    // In a VTK file, Gmsh's quadratic pyramid has the type of a linear one.
    if (!name.ends_with("vtk")) CHECK(mesh.order() == (name.starts_with("linear") ? 1 : 2));
    const double volume = name.ends_with("inp") ? 2 : 3;
    CHECK_THAT(mesh.measure(), close_to(volume, 1e-12));

    Elasticity body(Lagrange(mesh, mesh.order()), {.young = 1});
    body.fix(name.ends_with("vtk") ? "CellEntityIds=1" : "floor");
    body.body_force({0, 0, -1});
    CHECK_THAT(solved(body).reactions[0].force.z(), close_to(volume, 1e-9));
  }
}

TEST_CASE("every type of cell is written and read back, with its curved edges", "[io][quick]") {
  const Scratch scratch;
  for (const char* kind : {"triangles", "squares", "mixed", "polyhedra"}) {
    CAPTURE(kind);
    const Mesh straight = box_mesh(kind, {3, 1, 2});
    for (const bool bent : {false, true}) {
      if (bent && std::string(kind) == "polyhedra") continue;
      const Mesh mesh = bent ? distorted(straight) : straight;
      write_vtu(scratch.path / "a.vtu", {mesh});
      const Mesh back = read_mesh(scratch.path / "a.vtu").mesh;
      REQUIRE(back.points() == mesh.points());
      CHECK(back.order() == mesh.order());
      CHECK(midpoint_distance(back, mesh) < 1e-15);
      CHECK(back.boundary_facet_count() == mesh.boundary_facet_count());
      for (int c = 0; c < mesh.cell_count(); ++c) {
        CHECK(back.cell_type(c) == mesh.cell_type(c));
        CHECK_THAT(back.cell_measure(c), close_to(mesh.cell_measure(c), 1e-12));
      }
    }
  }
}
