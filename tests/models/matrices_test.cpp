#include <Eigen/Cholesky>
#include <atomic>

#include "paper/problems.hpp"
#include "support/testing.hpp"

namespace {

/// Counts the cell matrices that it is asked for.
struct CountingP1 : P1 {
  using P1::P1;
  void stiffness(int cell, const Form& form, std::span<double> matrix) const {
    ++*calls;
    P1::stiffness(cell, form, matrix);
  }
  std::shared_ptr<std::atomic<int>> calls = std::make_shared<std::atomic<int>>(0);
};

/// The unknowns of a polynomial that the space holds: it solves Poisson's equation exactly.
Vector unknowns_of(const Vem& space, const Field& u, double laplacian) {
  Diffusion model(space);
  model.fix({}, u);
  model.source(-laplacian);
  return solved(model).result.u;
}

}  // namespace

TEST_CASE("a model assembles once for all its loads", "[models][quick]") {
  const CountingP1 space(triangle_mesh({4, 4}));
  Elasticity body(space, {.young = 1000, .poisson = 0});
  body.pressure("top", [](const Point&, double t) { return t; });
  body.contact("bottom", {.gap = 0});
  Solver solver;
  CHECK_THAT(body.solve({}, solver).contact_force().y(), near(1, 1e-9));
  body.pressure("top", 2);
  CHECK_THAT(body.solve({}, solver).contact_force().y(), near(3, 1e-9));
  CHECK_THAT(body.solve_steps({.count = 3, .end = 5}, {}, solver).contact_force().y(),
             near(7, 1e-9));
  CHECK(*space.calls == space.mesh().cell_count());
  CHECK(solver.setups() == 1);
}

TEST_CASE("a model's matrix follows its edits, and its copies keep theirs", "[models][quick]") {
  Elasticity body(P1(triangle_mesh({2, 2})), {.young = 100, .poisson = 0});
  body.fix("bottom");
  body.pressure("top", 1);
  Solver solver;
  const auto sag = [&](const Model& model) { return -model.solve({}, solver).value(8).y(); };
  const Solution first = body.solve({}, solver);
  const Elasticity copy = body;
  body.material({}, {.young = 50, .poisson = 0});
  CHECK_THAT(sag(body), near(0.02, 1e-12));
  CHECK_THAT(sag(copy), near(0.01, 1e-12));
  CHECK_THAT(first.stress(0)(1, 1), near(-1, 1e-9));
  for (const double value : {-0.5, -0.25}) {
    body.fix("top", Axis::y, value);
    CHECK_THAT(body.solve({}, solver).value(4).y(), near(value / 2, 1e-12));
  }
}

TEST_CASE("the matrices and the free unknowns give the model's solution", "[models][quick]") {
  Elasticity body(Vem(voronoi_mesh(12)), {.young = 100, .poisson = 0.3});
  const Matrix stiffness(body.stiffness());
  REQUIRE(body.structure().kernel.cols() == 3);
  CHECK((stiffness * body.structure().kernel).norm() < 1e-12 * stiffness.norm());
  body.fix("left", Axis::x);
  CHECK(body.structure().kernel.cols() == 1);
  body.fix("bottom");
  body.traction("top", {1, -2});
  CHECK(body.structure().kernel.size() == 0);
  CHECK(body.structure().block_size == 2);
  CHECK(Matrix(body.stiffness()) == stiffness);

  const std::vector<int> free = body.free_unknowns();
  const Solution solution = solved(body);
  REQUIRE(std::ssize(free) == solution.unknowns);
  const Vector residual = stiffness * solution.result.u - body.problem().load();
  for (const int i : free) CHECK_THAT(residual[i], near(0, 1e-10));
  CHECK(residual.norm() > 0.1);  // the reactions
}

TEST_CASE("the mass matrix of linear simplices is the textbook's", "[models][quick]") {
  const Mesh triangle(2, {{0, 0, 0}, {3, 0, 0}, {1, 2, 0}}, {{0, 1, 2}});
  const Matrix plane(Diffusion(P1(triangle)).mass(4));
  CHECK((plane - Matrix::Ones(3, 3) - Matrix::Identity(3, 3)).norm() < 1e-13);
  const Mesh tetrahedron(3, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {{0, 1, 2, 3}});
  const Elasticity body(P1(tetrahedron), {.young = 1, .poisson = 0});
  const Matrix space(body.mass(120));
  for (int e = 0; e < 144; ++e) {
    const int i = e / 12;
    const int j = e % 12;
    CHECK_THAT(space(i, j), near(i == j ? 2 : i % 3 == j % 3 ? 1 : 0, 1e-12));
  }
  check_refused([&] { body.mass(-1); }, {"density", "negative"});
}

TEST_CASE("the mass matrix of virtual elements is definite, and exact on polynomials",
          "[models][quick]") {
  for (const int order : {1, 2, 3}) {
    CAPTURE(order);
    const Vem space(voronoi_mesh(5), order);
    Diffusion model(space);
    const Matrix mass(model.mass());
    CHECK(Eigen::LLT<Matrix>(mass).info() == Eigen::Success);
    const Vector x = unknowns_of(space, [](const Point& p) { return p.x(); }, 0);
    CHECK_THAT(x.dot(mass * x), near(1.0 / 3, 1e-10));
    CHECK_THAT(x.dot(model.mass([](const Point& p) { return p.y(); }) * x), near(1.0 / 6, 1e-10));
    if (order == 1) continue;
    const Vector square = unknowns_of(space, [](const Point& p) { return p.y() * p.y(); }, 2);
    CHECK_THAT(square.dot(mass * square), near(1.0 / 5, 1e-10));
    // Under its own weight, a free body falls without deforming.
    model.source(1.0);
    CHECK(distance(mass * Vector::Ones(space.size()), model.problem().load()) < 1e-10);
  }
}
