#include <vhi/io/read_mesh.hpp>

#include "support/testing.hpp"

namespace {

const char* const unit_square_nodes = "*NODE, NSET=all\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n";

/// The total force of a unit pressure on a part, and so the part's inward normal times its area.
Point inward_area(const Mesh& mesh, const Selection& part) {
  Elasticity body(Lagrange(mesh), {.young = 1});
  body.fix({});
  body.pressure(part, 1);
  return -body.solve().reactions[0].force;
}

}  // namespace

TEST_CASE("an assembly's instances are placed, and its sets and surfaces are groups",
          "[io][quick]") {
  const auto [mesh, notices] = read_mesh(data_path("meshes/assembly.inp"));
  REQUIRE(mesh.cell_count() == 2);
  CHECK((mesh.cell_centre(1) - Point(-0.5, 1, 3.5)).norm() < 1e-14);
  CHECK((inward_area(mesh, "LOWER.tip") - Point(-1, 0, 0)).norm() < 1e-12);
  CHECK((inward_area(mesh, "upper one.Tip") - Point(0, -1, 0)).norm() < 1e-12);
  CHECK((inward_area(mesh, "lid") - Point(0, 0, -2)).norm() < 1e-12);
  const auto feet = std::ranges::find(mesh.groups(), "Feet", &Group::name);
  REQUIRE(feet != mesh.groups().end());
  CHECK(feet->members == std::vector{0, 1, 2, 3, 8});
  check_refused([&] { inward_area(mesh, "tip"); }, {"tip"});
  REQUIRE(notices.size() == 1);
  CHECK(notices[0].ends_with("\"*Elastic\", \"*Heading\", \"*Material\", \"*Solid Section\""));
}

// The faces are those of section 6.2 and the keyword *SURFACE in the CalculiX manual.
TEST_CASE("the faces of each Abaqus element have their numbers", "[io][quick]") {
  const std::string nodes =
      "*node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n";
  const std::vector<std::pair<std::string, std::vector<Point>>> elements{
      {"C3D8\n1,1,2,3,4,5,6,7,8",
       {{0, 0, -1}, {0, 0, 1}, {0, -1, 0}, {1, 0, 0}, {0, 1, 0}, {-1, 0, 0}}},
      {"C3D6\n1,1,2,4,5,6,8", {{0, 0, -0.5}, {0, 0, 0.5}, {0, -1, 0}, {1, 1, 0}, {-1, 0, 0}}},
      {"C3D4\n1,1,2,4,5", {{0, 0, -0.5}, {0, -0.5, 0}, {0.5, 0.5, 0.5}, {-0.5, 0, 0}}},
      {"CPE4\n1,1,2,3,4", {{0, -1, 0}, {1, 0, 0}, {0, 1, 0}, {-1, 0, 0}}},
      {"CPS3\n1,1,2,4", {{0, -1, 0}, {1, 1, 0}, {-1, 0, 0}}}};
  for (const auto& [element, areas] : elements) {
    for (std::size_t k = 0; k < areas.size(); ++k) {
      const std::string deck =
          detail::text(nodes, "*element,type=", element, "\n*surface,name=s\n1,S", k + 1);
      CAPTURE(element, k);
      CHECK((inward_area(parse_mesh(deck, "a.inp").mesh, "s") + areas[k]).norm() < 1e-12);
    }
  }
}

TEST_CASE("an Abaqus file may include others, but not itself", "[io][quick]") {
  const Scratch scratch;
  create_directory(scratch.path / "parts");
  write_file(scratch.path / "parts/nodes.txt", unit_square_nodes);
  write_file(scratch.path / "parts/cells.txt", "1,1,2,3,4\n");
  write_file(scratch.path / "a.inp",
             "*INCLUDE, INPUT=parts\\nodes.txt\n*ELEMENT, TYPE=CPS4, INPUT=parts/cells.txt\n");
  CHECK(read_mesh(scratch.path / "a.inp").mesh.measure() == 1);
  write_file(scratch.path / "parts/cells.txt", "1,1,2,3,9\n");
  check_refused([&] { read_mesh(scratch.path / "a.inp"); }, {"cells.txt: line 1", "node 9"});
  write_file(scratch.path / "a.inp", "*INCLUDE, INPUT=a.inp\n");
  check_refused([&] { read_mesh(scratch.path / "a.inp"); }, {"include itself"});
}

TEST_CASE("a bad Abaqus file is refused with its line and its cause", "[io][quick]") {
  const auto refuse = [](const std::string& rest, const std::vector<std::string>& words) {
    check_refused([&] { parse_mesh(unit_square_nodes + rest, "a.inp"); }, words);
  };
  const std::string cell = "*ELEMENT, TYPE=CPS4\n1,1,2,3,4\n";
  refuse("*ELEMENT, TYPE=CPS4\n1,1,2,3\n", {"line 7", "lacks"});
  refuse("*ELEMENT, TYPE=U1\n1,1,2,3\n", {"line 6", "U1"});
  refuse("4,2,2\n" + cell, {"node 4 is defined twice"});
  refuse(cell + "*SURFACE, NAME=s\n1,S5\n", {"no face S5"});
  refuse(cell + "*NSET, NSET=a\nb\n", {"no node set \"b\""});
  refuse(cell + "*NGEN\n1,4\n", {"changes the mesh"});
  refuse(cell + "*INSTANCE, NAME=i, PART=p\n*END INSTANCE\n", {"no part \"p\""});
}
