#include <Eigen/SparseCholesky>

#include "paper/problems.hpp"
#include "support/testing.hpp"

namespace {

/// Multigrid gives the direct solver's answer, in a bounded number of cycles.
void check_multigrid(const Model& model, int most_cycles) {
  const Problem problem = model.problem();
  const Result fast = solved(problem, {.linear = LinearMethod::multigrid});
  CHECK(distance(fast.u, solved(problem, {.linear = LinearMethod::direct}).u) < 1e-8);
  CHECK(fast.linear_iterations() > fast.iterations());
  CHECK(fast.linear_iterations() <= most_cycles);
}

}  // namespace

TEST_CASE("multigrid agrees with the direct solver", "[linear][quick]") {
  for (const char* kind : {"triangles", "squares", "voronoi"})
    check_multigrid(paper::model("strong_layer", unit_mesh(kind, 20)), 60);
  check_multigrid(paper::model("strong_layer", unit_mesh("tetrahedra", 6)), 60);
}

TEST_CASE("multigrid serves the harder kinds of problem", "[linear]") {
  const Mesh mesh = triangle_mesh({48, 48});
  Elasticity body = paper::body(mesh);
  SECTION("Coulomb friction") {
    body.contact("bottom", {.gap = 0.03, .friction = coulomb(0.4)});
    check_multigrid(body, 70);
  }
  SECTION("Gauss points") {
    body.contact("bottom", {.gap = 0.04, .friction = tresca(16), .quadrature = Quadrature::gauss});
    check_multigrid(body, 300);
  }
  SECTION("a stiff inclusion") {
    body.material(where([](const Point& x) { return (x - Point(0.5, 0.4, 0)).norm() < 0.25; }),
                  {.young = 2e7, .poisson = 0.3});
    body.contact("bottom", {.gap = 0.02});
    check_multigrid(body, 70);
  }
  SECTION("stretched cells") {
    check_multigrid(paper::model("example3", triangle_mesh({10, 200})), 70);
  }
  SECTION("a curved boundary") {
    check_multigrid(paper::model("strong_layer", mesh.transformed([](const Point& x) {
                      return Point(x.x(), x.y() + 0.2 * (1 - x.y()) * std::sin(3 * x.x()), 0);
                    })),
                    100);  // this one needs the safeguard
  }
  SECTION("a body that only contact holds") {
    Elasticity block = elastic(mesh, {.young = 1e9, .poisson = 0.3});
    block.pressure({"top", [](const Point& x) { return x.x() < 0.4; }}, 1e5);
    block.contact("bottom", {.obstacle = half_space({0, -1e-3, 0}, {0, 1, 0})});
    check_multigrid(block, 90);
  }
}

TEST_CASE("the numbering of the nodes does not matter", "[linear]") {
  const Mesh mesh = triangle_mesh({64, 64});
  const auto place = [&](int node) { return node * 1009 % mesh.node_count(); };
  std::vector<Point> points(mesh.node_count());
  for (int i = 0; i < mesh.node_count(); ++i) points[place(i)] = mesh.point(i);
  auto cells = cells_of(mesh);
  for (auto& cell : cells) std::ranges::transform(cell, cell.begin(), place);
  const Solution shuffled =
      solved(paper::model("example3", detail::with_side_names(Mesh(2, points, cells))));
  const Solution plain = solved(paper::model("example3", mesh));
  for (int i = 0; i < mesh.node_count(); i += 50)
    CHECK((shuffled.value(place(i)) - plain.value(i)).norm() < 1e-9);
  CHECK(shuffled.result.linear_iterations() < 1.5 * plain.result.linear_iterations());
}

TEST_CASE("a run repeats bit for bit", "[linear]") {
  const Elasticity body = paper::model("strong_layer", square_mesh({96, 96}));
  CHECK(solved(body).result.u == solved(body).result.u);
}

TEST_CASE("an Eigen solver can take the library's place", "[linear][quick]") {
  const Problem problem = paper::model("strong_layer", triangle_mesh({8, 8})).problem();
  Eigen::SimplicialLDLT<SparseMatrix> ldlt;
  for (const Method method : {Method::newton, Method::proximal}) {
    const Result result = solve(problem, {.method = method}, ldlt);
    CHECK(result.converged());
    CHECK(distance(result.u, solved(problem).u) < 1e-9);
  }
}

TEST_CASE("a higher order costs few more cycles, and a condensed factorisation agrees",
          "[linear]") {
  for (Elasticity body :
       {Elasticity(Vem(square_mesh({24, 24}), 3), {.young = 1, .poisson = 0.3}),
        Elasticity(Vem(voronoi_mesh(500), 2), {.young = 1, .poisson = 0.3}),
        Elasticity(Lagrange(triangle_mesh({32, 32}), 2), {.young = 1, .poisson = 0.3})}) {
    body.fix("top", {0.01, [](const Point& x) { return 0.02 * (x.x() - 0.7); }});
    body.contact("bottom", {.gap = 0, .friction = coulomb(0.2)});
    const Result result = solved(body, {.linear = LinearMethod::multigrid}).result;
    CHECK(result.linear_iterations() < 120);
    Solver solver;
    CHECK(distance(body.solve({.linear = LinearMethod::direct}, solver).result.u, result.u) < 1e-8);
    CHECK(solver.setups() == 1);
  }
}
