#include <pugixml.hpp>
#include <vhi/io/read_mesh.hpp>

#include "paper/problems.hpp"
#include "support/testing.hpp"

TEST_CASE("a written VTU file reads back as the same mesh", "[io][quick]") {
  const Scratch scratch;
  for (const char* kind : {"triangles", "voronoi", "tetrahedra"}) {
    const Mesh mesh = unit_mesh(kind, 2);
    write_vtu(scratch.path / "a.vtu",
              {mesh, {{"a <b> & \"c\"", Matrix::Ones(2, mesh.node_count())}}});
    const Mesh back = read_mesh(scratch.path / "a.vtu").mesh;
    CHECK(back.points() == mesh.points());
    CHECK(cells_of(back) == cells_of(mesh));
  }
}

TEST_CASE("figures are well-formed XML in which names stay text", "[io][quick]") {
  const Scratch scratch;
  const std::string name = "</text><script> & \"q\"";
  write_svg(scratch.path / "mesh.svg", solved(paper::model("example3", square_mesh({4, 4}))).data(),
            {.title = name});
  write_svg(scratch.path / "plot.svg", Plot{name, "x", "y", {{name, {{1, 0}, {1, 0}}}}});
  for (const char* file : {"mesh.svg", "plot.svg"}) {
    pugi::xml_document document;
    REQUIRE(document.load_file((scratch.path / file).c_str()));
    CHECK(!document.find_node([&](pugi::xml_node node) { return node.value() == name; }).empty());
    CHECK(content_of(scratch.path / file).find("nan") == std::string::npos);
  }
}

TEST_CASE("a failed write leaves the earlier file", "[io][quick]") {
  const Scratch scratch;
  const auto path = scratch.path / "kept.vtu";
  write_file(path, "earlier");
  check_refused([&] { write_vtu(path, {triangle_mesh({1, 1}), {{"short", Matrix::Ones(1, 3)}}}); },
                {"short", "4 nodes"});
  check_refused([&] { write_svg(path, Plot{.curves = {{"c", {{0, 1}}}}, .logarithmic = true}); },
                {"cannot show"});
  CHECK(content_of(path) == "earlier");
  check_refused([&] { write_file(scratch.path / "no/such", "x"); }, {"cannot write", "no/such"});
}
