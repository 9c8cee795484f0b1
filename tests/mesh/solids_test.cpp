#include "support/families.hpp"

TEST_CASE("centroidal Voronoi polyhedra fill their box, and repeat with their seed",
          "[mesh][quick]") {
  const Mesh mesh = polyhedron_mesh(30, {{2, 1, 3}, 4});
  CHECK(mesh.cell_count() == 30);
  CHECK_THAT(mesh.measure(), close_to(6, 1e-12));
  double surface = 0;
  for (int f = 0; f < mesh.boundary_facet_count(); ++f) surface += mesh.facet_measure(f);
  CHECK_THAT(surface, close_to(22, 1e-12));
  CHECK(mesh.points() == polyhedron_mesh(30, {{2, 1, 3}, 4}).points());
  CHECK(mesh.points() != polyhedron_mesh(30, {{2, 1, 3}, 5}).points());
}

TEST_CASE("a polyhedron may be concave, with its faces in either sense", "[mesh][quick]") {
  std::vector<Point> points;
  for (const double z : {0, 1}) {
    for (const auto& [x, y] : {std::pair(0, 0), {4, 0}, {4, 1}, {1, 1}, {1, 4}, {0, 4}})
      points.emplace_back(x, y, z);
  }
  Cell angle{CellType::polyhedron, {}, {{0, 1, 2, 3, 4, 5}, {6, 7, 8, 9, 10, 11}}};
  for (int k = 0; k < 6; ++k) angle.faces.push_back({k, (k + 1) % 6, 6 + (k + 1) % 6, 6 + k});
  const Mesh mesh(points, {angle});
  CHECK_THAT(mesh.measure(), close_to(7, 1e-14));

  Elasticity body(Vem(mesh), {.young = 1000});
  body.pressure(where([](const Point& x) { return x.z() > 0.9; }), 2);
  body.fix(where([](const Point& x) { return x.z() < 0.1; }));
  CHECK_THAT(solved(body).value(9).z(), close_to(-0.002, 1e-9));

  angle.faces.pop_back();
  check_refused([&] { Mesh(points, {angle}); }, {"cell 0", "closed"});
}

TEST_CASE("a quadrilateral face that meets two triangles is an error", "[mesh][quick]") {
  const Mesh cube = hexahedron_mesh({1, 1, 1});
  std::vector<Point> points = cube.points();
  points.emplace_back(0.5, 0.5, 2);
  const auto v = cube.cell(0);
  const std::vector<std::vector<int>> cells{
      {v.begin(), v.end()}, {v[4], v[5], v[6], 8}, {v[4], v[6], v[7], 8}};
  check_refused([&] { Mesh(3, points, cells); }, {"face"});
}
