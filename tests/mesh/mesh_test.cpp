#include <numbers>
#include <set>
#include <vhi/mesh/detail/locator.hpp>

#include "support/testing.hpp"

namespace {

double group_measure(const Mesh& mesh, const Group& group) {
  double sum = 0;
  for (const int member : group.members)
    sum += group.dimension == mesh.dimension() ? mesh.cell_measure(member)
                                               : mesh.facet_measure(member);
  return sum;
}

/// Equal to the sum over the sides only if the mesh is conforming.
double boundary_measure(const Mesh& mesh) {
  double sum = 0;
  for (int f = 0; f < mesh.boundary_facet_count(); ++f) sum += mesh.facet_measure(f);
  return sum;
}

/// The least measure over diameterᵈ, and the least edge over diameter.
std::array<double, 2> quality(const Mesh& mesh) {
  std::array<double, 2> least{1, 1};
  for (int c = 0; c < mesh.cell_count(); ++c) {
    const detail::Shape x = detail::topology_of(mesh).shape(c);
    least[0] = std::min(least[0], mesh.cell_measure(c) / std::pow(x.diameter(), mesh.dimension()));
    for (int k = 0; k < x.size(); ++k)
      least[1] = std::min(least[1], (x[k + 1] - x[k]).norm() / x.diameter());
  }
  return least;
}

}  // namespace

TEST_CASE("generated boxes have their measure and their sides", "[mesh][quick]") {
  for (const Mesh& mesh : {triangle_mesh({3, 4}, {2, 3}), square_mesh({3, 4}, {2, 3}),
                           voronoi_mesh(1, {.size = {2, 3}}),
                           voronoi_mesh(4, {.size = {2, 3}, .lloyd_iterations = 500}),
                           voronoi_mesh(90, {.size = {2, 3}, .lloyd_iterations = 0}),
                           tetrahedron_mesh({2, 3, 2}, {2, 3, 1})}) {
    CHECK_THAT(mesh.measure(), close_to(6, 1e-12));
    REQUIRE(std::ssize(mesh.groups()) == 2 * mesh.dimension());
    CHECK(mesh.groups().back().name == "top");
    CHECK_THAT(group_measure(mesh, mesh.groups()[0]), close_to(3, 1e-12));
    CHECK_THAT(boundary_measure(mesh), close_to(mesh.dimension() == 2 ? 10 : 22, 1e-12));
  }
}

TEST_CASE("Voronoi meshes are seeded, conforming and free of short edges", "[mesh]") {
  Random random(4);
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    const int cells = random.integer(2, 400);
    const double width = random.log_uniform(0.2, 5);
    const Mesh mesh = voronoi_mesh(cells, {.size = {width, 1}, .seed = seed});
    CHECK(mesh.cell_count() == cells);
    CHECK_THAT(boundary_measure(mesh), close_to(2 + 2 * width, 1e-12));
    CHECK(quality(mesh)[1] > 0.08);
  }
  CHECK(voronoi_mesh(50).points() == voronoi_mesh(50).points());
  CHECK(voronoi_mesh(50).point(5) != voronoi_mesh(50, {.seed = 2}).point(5));
}

TEST_CASE("a mesh refuses bad cells by their cause", "[mesh][quick]") {
  const std::vector<Point> p{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {2, 0, 0}, {0.8, 0.2, 0}};
  check_refused([&] { Mesh(2, p, {{0, 1, 4}}); }, {"cell 0", "degenerate"});
  check_refused([&] { Mesh(2, p, {{0, 4, 3, 2}}); }, {"cell 0", "crosses itself"});
  check_refused([&] { Mesh(2, p, {{0, 1, 1, 2}}); }, {"cell 0", "degenerate"});
  check_refused([&] { Mesh(2, p, {{0, 1, 2}, {0, 2, 5}}); }, {"cells 0 and 1", "inverted"});
  check_refused([&] { Mesh(2, p, {{0, 1, 9}}); }, {"node 9"});
  check_refused([&] { Mesh(3, p, {{0, 1, 2, 3}}); }, {"no volume"});
  check_refused([] { Mesh(2, {{0, 0, 0}, {1, 0, 0}, {0, std::nan(""), 0}}, {{0, 1, 2}}); },
                {"node 2", "NaN"});
  check_refused([] { triangle_mesh({0, 3}); }, {"positive"});
  check_refused([] { tetrahedron_mesh({5000, 5000, 5000}); }, {"too large"});
  check_refused([] { P1(square_mesh({1, 1})); }, {"virtual elements"});
}

TEST_CASE("a selection that is wrong says what is right", "[mesh][quick]") {
  Elasticity body = elastic(triangle_mesh({2, 2}), {.young = 1});
  check_refused([&] { body.fix("botom"); }, {"did you mean \"bottom\"", "\"left\""});
  check_refused([&] { body.fix({"top", [](const Point& x) { return x.x() > 2; }}); },
                {"top", "matches nothing"});
  check_refused([&] { body.fix(at({0.3, 0, 0})); }, {"no node at (0.3, 0)", "(0.5, 0)"});
  check_refused([&] { body.material("top", {.young = 1}); }, {"not a group of cells"});
}

TEST_CASE("refinement keeps measure, conformity, groups and shape", "[mesh][quick]") {
  Random random(5);
  for (const char* kind : {"triangles", "squares", "voronoi", "tetrahedra"}) {
    CAPTURE(kind);
    Mesh mesh = unit_mesh(kind, 3).transformed([](const Point& x) {
      return Point(x.x() + 0.3 * x.y() + 0.1 * x.z(), 0.8 * x.y(), x.z());
    });
    mesh.name_region("part", [](const Point& x) { return x.x() < 0.6; });
    const Mesh first = mesh;
    Vector affine(mesh.node_count());
    for (int i = 0; i < mesh.node_count(); ++i) affine[i] = 1 + mesh.point(i).sum();
    for (int level = 0; level < 8; ++level) {
      std::vector<int> marked{0};
      for (int k = 0; k < 4; ++k) marked.push_back(random.integer(0, mesh.cell_count() - 1));
      const Refinement refinement = refine(mesh, marked);
      for (const int cell : marked) CHECK(std::ranges::count(refinement.parent_cell, cell) >= 3);
      mesh = refinement.mesh;
      affine = refinement.prolong(affine);
    }
    CHECK_THAT(mesh.measure(), close_to(0.8, 1e-12));
    CHECK_THAT(boundary_measure(mesh), close_to(boundary_measure(first), 1e-12));
    for (std::size_t g = 0; g < first.groups().size(); ++g)
      CHECK_THAT(group_measure(mesh, mesh.groups()[g]),
                 close_to(group_measure(first, first.groups()[g]), 1e-12));
    for (int k = 0; k < 2; ++k) CHECK(quality(mesh)[k] > 0.2 * quality(first)[k]);
    for (int i = 0; i < mesh.node_count(); i += 7)
      CHECK_THAT(affine[i], near(1 + mesh.point(i).sum(), 1e-13));
  }
}

TEST_CASE("refinement follows a curved boundary", "[mesh][quick]") {
  for (const bool polygons : {false, true}) {
    const std::vector<Point> corners{{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}};
    Mesh mesh =
        polygons ? Mesh(2, corners, {{0, 1, 2, 3}}) : Mesh(2, corners, {{0, 1, 2}, {0, 2, 3}});
    for (int level = 0; level < 5; ++level) {
      mesh = refine(mesh, mark_cells(Vector::Ones(mesh.cell_count()), 1),
                    {{{}, [](const Point& x) -> Point { return x.normalized(); }}})
                 .mesh;
    }
    CHECK_THAT(mesh.measure(), close_to(std::numbers::pi, 2e-3));
  }
}

TEST_CASE("hanging nodes are ordinary vertices", "[mesh][pitfalls][quick]") {
  Mesh mesh = square_mesh({2, 2});
  for (int level = 0; level < 3; ++level)
    mesh = refine(mesh, {detail::Locator(mesh).find({0.499, 0.499, 0})}).mesh;
  CHECK_THAT(boundary_measure(mesh), close_to(4, 1e-14));
  std::set<std::pair<double, double>> distinct;
  for (const Point& x : mesh.points()) distinct.emplace(x.x(), x.y());
  CHECK(std::ssize(distinct) == mesh.node_count());

  Elasticity body(Vem(mesh), {.young = 1, .poisson = 0.3});
  const auto affine = [](const Point& x) {
    return Point(1 + 2 * x.x() - x.y(), 3 * x.x() + x.y(), 0);
  };
  body.fix({}, affine);
  const Solution solution = solved(body);
  for (int i = 0; i < mesh.node_count(); ++i)
    CHECK((solution.value(i) - affine(mesh.point(i))).norm() < 1e-12);
}
