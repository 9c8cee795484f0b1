#include <Eigen/SparseCholesky>

#include "support/testing.hpp"

namespace {

/// The stiffness of −Δ + reaction on a grid, with nothing prescribed.
SparseMatrix grid_matrix(int cells, double reaction) {
  const Diffusion model{P1(triangle_mesh({cells, cells}))};
  return model.stiffness() + reaction * model.mass();
}

/// Two unit squares, one on the other. Only contact holds the upper one up.
Problem stacked_squares(int cells, double friction) {
  const Mesh one = triangle_mesh({cells, cells});
  std::vector<Point> points = one.points();
  auto all = cells_of(one);
  for (const Point& x : one.points()) points.emplace_back(x + Point(0, 1, 0));
  for (std::vector<int> cell : cells_of(one)) {
    for (int& node : cell) node += one.node_count();
    all.push_back(cell);
  }
  Elasticity body = elastic(Mesh(2, points, all), {.young = 1000, .poisson = 0.3});
  body.fix(where([](const Point& x) { return x.y() < 1e-9; }));
  body.pressure(where([](const Point& x) { return x.y() > 2 - 1e-9; }),
                [](const Point& x) { return x.x() < 0.3 ? 1 : 0; });
  Problem problem = body.problem();
  for (int k = 0; k <= cells; ++k) {
    const int lower = one.node_count() - 1 - cells + k;
    const int upper = one.node_count() + k;
    const int normal = problem.add_site(
        unilateral(), {{2 * lower + 1, 2 * upper + 1}, Matrix{{1, -1}}, 1.0 / cells});
    if (friction > 0)
      problem.add_site(tresca(friction), {.unknowns = {2 * lower, 2 * upper},
                                          .map = Matrix{{1, -1}},
                                          .weight = 1.0 / cells,
                                          .scaled_by = normal});
  }
  return problem;
}

}  // namespace

TEST_CASE("sites between two bodies converge with multigrid", "[solvers]") {
  for (const double friction : {0.0, 0.3}) {
    for (const int cells : {32, 64}) {
      CAPTURE(friction, cells);
      const Problem problem = stacked_squares(cells, friction);
      const Result direct = solved(problem, {.linear = LinearMethod::direct});
      const Result cycled = solved(problem, {.linear = LinearMethod::multigrid});
      CHECK(distance(cycled.u, direct.u) < 1e-7);
      CHECK(cycled.iterations() <= direct.iterations() + 6);
      CHECK(cycled.linear_iterations() <= 8 * cycled.iterations());
    }
  }
}

TEST_CASE("a site on all unknowns constrains their mean", "[solvers]") {
  for (const LinearMethod linear : {LinearMethod::direct, LinearMethod::multigrid}) {
    for (const double reaction : {1.0, 0.0}) {
      CAPTURE(linear, reaction);
      const SparseMatrix a = grid_matrix(44, reaction);
      const int n = static_cast<int>(a.rows());
      const Vector exact = Vector::LinSpaced(n, 0, 3).array().sin();
      std::vector<int> unknowns(n);
      std::iota(unknowns.begin(), unknowns.end(), 0);
      // With the multiplier 2, this load has the exact solution.
      Problem problem(a, a * exact + Vector::Constant(n, 2.0 / n));
      problem.add_site(reaction > 0 ? unilateral(exact.mean()) : bounds(exact.mean(), exact.mean()),
                       {unknowns, Matrix::Constant(1, n, 1.0 / n)});
      const Result result = solved(problem, {.linear = linear});
      CHECK(distance(result.u, exact) < 1e-8);
      CHECK_THAT(result.multipliers[0], close_to(2, 1e-7));
      CHECK(result.iterations() <= 10);
    }
  }
}

TEST_CASE("an unloaded block is lifted, and then squeezed", "[solvers][quick]") {
  Elasticity block = elastic(triangle_mesh({2, 2}), {.young = 1000, .poisson = 0.3});
  block.contact("bottom", {.obstacle = [](const Point& x, double t) { return x.y() - 0.02 * t; }});
  block.contact("top", {.obstacle = half_space({0, 1.01, 0}, {0, -1, 0})});
  const Solution solution = block.solve_steps({.count = 10});
  REQUIRE(solution.converged());
  for (const ContactPoint& point : solution.contact)
    CHECK_THAT(point.pressure, close_to(10 / 0.91, 1e-8));
}

TEST_CASE("a slender strip that is lifted at one end has an equilibrium", "[solvers]") {
  Elasticity strip =
      elastic(triangle_mesh({1000, 2}, {1000, 1}), {.young = 210000, .poisson = 0.3});
  strip.body_force({0, -7.7e-5});
  strip.traction("left", {0, 0.0154});
  strip.contact("bottom", {.obstacle = half_space({0, 0, 0}, {0, 1, 0})});
  CHECK_THAT(solved(strip).contact_force().y(), close_to(0.0616, 1e-5));
  CHECK(strip.solve({.linear = LinearMethod::multigrid}).result.status != Status::no_equilibrium);
}

TEST_CASE("nearly incompressible virtual elements converge", "[solvers]") {
  SECTION("with friction at Gauss points") {
    Elasticity beam(Vem(voronoi_mesh(60, {.size = {20, 1}}), 2), {.young = 1000, .poisson = 0.499});
    beam.fix("left");
    beam.traction("top", [](const Point&, double t) { return Point(-0.07 * t, -0.475 * t, 0); });
    beam.contact("bottom", {.obstacle = half_space({0, -0.01, 0}, {0, 1, 0}),
                            .friction = coulomb(0.1),
                            .quadrature = Quadrature::gauss});
    const Solution solution = beam.solve_steps({.count = 5, .max_cuts = 0});
    REQUIRE(solution.converged());
    CHECK((solution.contact_force() + solution.reactions[0].force - Point(1.4, 9.5, 0)).norm() <
          1e-6);
  }
  SECTION("with Coulomb friction on which Newton's method fails") {
    Elasticity beam(Vem(voronoi_mesh(60, {.size = {20, 1}}), 2), {.young = 1000, .poisson = 0.499});
    beam.fix("left");
    beam.traction("top", {-0.014, -0.095});
    beam.contact("bottom",
                 {.obstacle = half_space({0, -0.01, 0}, {0, 1, 0}), .friction = coulomb(0.1)});
    const Solution solution = solved(beam);
    CHECK((solution.contact_force() + solution.reactions[0].force - Point(0.28, 1.9, 0)).norm() <
          1e-6);
    for (const ContactPoint& point : solution.contact)
      CHECK(point.friction.norm() <= 0.1 * point.pressure + 1e-9);
  }
  SECTION("when multigrid does not") {
    Elasticity block(Vem(square_mesh({40, 40}), 2), {.young = 1000, .poisson = 0.49999});
    block.fix(on({"left", "right", "top"}), [](const Point& x) {
      return Point(0.01 * x.y() + 0.003 * std::sin(3 * x.x()), -0.001 * x.y(), 0);
    });
    block.contact("bottom", {.gap = 0, .friction = tresca(2)});
    const Result automatic = solved(block).result;
    CHECK(distance(automatic.u, solved(block, {.linear = LinearMethod::direct}).result.u) < 1e-7);
    CHECK(automatic.iterations() < 60);
  }
}

TEST_CASE("a jacobian may be dense, and need not be const", "[solvers][quick]") {
  struct Cubic {
    int calls = 0;
    static int size() { return 1; }
    static Vector apply(const Vector& u) { return Vector::Constant(1, u[0] + std::pow(u[0], 3)); }
    Matrix jacobian(const Vector& u) {
      ++calls;
      return Matrix::Constant(1, 1, 1 + 3 * u[0] * u[0]);
    }
  };
  const Result result = solved(Problem(Cubic{}, Vector::Constant(1, 2)));
  CHECK(result.method == Method::newton);
  CHECK_THAT(result.u[0], close_to(1, 1e-9));
}

TEST_CASE("a symmetric solver on a system that is not is named as the cause", "[solvers][quick]") {
  Eigen::SimplicialLDLT<SparseMatrix> ldlt;
  const Problem problem(Matrix{{1, 5}, {-0.5, 1}}.sparseView(), Vector{{1, 2}});
  const Result result = solve(problem, {.max_iterations = 2}, ldlt);
  CHECK(result.status == Status::iteration_limit);
  CHECK(result.message.find("not symmetric") != std::string::npos);

  // Its lower triangle is that of an indefinite matrix.
  Eigen::SimplicialLLT<SparseMatrix> llt;
  const Problem rotor(Matrix{{2, 3}, {-3, 2}}.sparseView(), Vector{{1, 1}});
  const Result refused = solve(rotor, {.max_iterations = 2}, llt);
  CHECK(!refused.converged());
  CHECK(refused.message.find("not symmetric") != std::string::npos);
}

TEST_CASE("uniqueness does not rest on an eigenvalue that has not converged", "[solvers]") {
  // The least eigenvalue of this matrix is 2 + 2.5e-6, in a cluster, and the law falls a little
  // faster.
  constexpr int n = 2000;
  SparseMatrix a(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = std::max(0, i - 1); j <= std::min(n - 1, i + 1); ++j)
      a.insert(i, j) = i == j ? 4 : -1;
  }
  Problem problem(a, Vector::Zero(n));
  const ScalarLaw falling = piecewise_linear({{0, 0}, {1, -2.000003}});
  for (int i = 0; i < n; ++i) problem.add_site(falling, {.unknowns = {i}});
  const Uniqueness report = check_uniqueness(problem);
  CHECK(!report.guaranteed);
  CHECK(!report.smallness_holds);
}
