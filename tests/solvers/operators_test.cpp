#include "paper/problems.hpp"
#include "support/testing.hpp"

namespace {

/// −u'' + 40 u' + 30 arctan(u) on a grid: neither linear nor symmetric.
struct Convection {
  static constexpr int n = 40;
  int size() const { return n; }
  SparseMatrix linear_part() const {
    Matrix m = 2.0 * n * n * Matrix::Identity(n, n);
    m.diagonal(1).setConstant(-n * n + 2.0 * n);
    m.diagonal(-1).setConstant(-n * n - 2.0 * n);
    return m.sparseView();
  }
  Vector apply(const Vector& u) const {
    return linear_part() * u + 30 * u.unaryExpr([](double v) { return std::atan(v); });
  }
};

struct ConvectionWithMetric : Convection {
  SparseMatrix metric() const { return linear_part(); }
};

struct ConvectionWithJacobian : Convection {
  SparseMatrix jacobian(const Vector& u) const {
    SparseMatrix j = linear_part();
    for (int i = 0; i < n; ++i) j.coeffRef(i, i) += 30 / (1 + u[i] * u[i]);
    return j;
  }
};

/// The load is made for a solution that touches its bound in the middle.
template <Operator A>
void check_operator(A a, Method method) {
  Vector exact(a.size());
  Vector force(a.size());
  for (int i = 0; i < a.size(); ++i) {
    exact[i] = std::min(2.0, 3 * std::sin(0.08 * (i + 1)));
    force[i] = exact[i] == 2 ? 5 + i : 0;
  }
  Problem problem(a, a.apply(exact) + force);
  for (int i = 0; i < a.size(); ++i) problem.add_site(unilateral(2), {.unknowns = {i}});
  const Result result = solved(problem, {.method = method});
  CHECK(distance(result.u, exact) < 1e-8);
  CHECK(distance(result.multipliers, force) < 1e-6);
}

struct Box {
  Vector project(const Vector& y) const { return y.cwiseMax(-0.03).cwiseMin(0.05); }
};

struct OneNorm {
  Vector prox(const Vector& y, double t) const {
    return y.unaryExpr(
        [t](double v) { return std::copysign(std::max(0.0, std::abs(v) - 0.5 * t), v); });
  }
};

struct Tilted {
  double value(const SiteVector& z) const {
    return 300 * z[0] * z[0] + std::cos(10 * z[0] + 5 * z[1]);
  }
  SiteVector gradient(const SiteVector& z) const {
    return Eigen::Vector2d(600 * z[0], 0) - std::sin(10 * z[0] + 5 * z[1]) * Eigen::Vector2d(10, 5);
  }
};

}  // namespace

TEST_CASE("a user's operator is solved with whatever it offers", "[solvers][quick]") {
  for (const Method method : {Method::newton, Method::proximal}) {
    check_operator(Convection{}, method);
    check_operator(ConvectionWithMetric{}, method);
    check_operator(ConvectionWithJacobian{}, method);
  }
}

TEST_CASE("a Φ or K given by its proximal map acts as the same sites do", "[solvers][quick]") {
  const Problem base = paper::model("strong_layer", triangle_mesh({6, 6})).problem();
  for (const bool constraint : {false, true}) {
    Problem global = base;
    Problem by_maps = base;
    Problem by_laws = base;
    constraint ? global.set_constraint(Box{}) : global.set_convex_function(OneNorm{});
    const Law mapped = constraint ? constraint_law(Box{}) : convex_law(OneNorm{});
    for (int i = 0; i < base.size(); ++i) {
      by_maps.add_site(mapped, {.unknowns = {i}});
      by_laws.add_site(constraint ? bounds(-0.03, 0.05) : tresca(0.5), {.unknowns = {i}});
    }
    const Vector expected = solved(by_laws).u;
    CHECK(distance(expected, solved(base).u) > 0.01);
    for (const Method method : {Method::newton, Method::proximal}) {
      CHECK(distance(solved(global, {.method = method}).u, expected) < 1e-8);
      CHECK(distance(solved(by_maps, {.method = method}).u, expected) < 1e-8);
    }
  }
}

TEST_CASE("a vector potential need not be radial", "[solvers][quick]") {
  const Problem free = paper::body(triangle_mesh({4, 4})).problem();
  Problem problem = free;
  for (int node = 0; node < 5; ++node)
    problem.add_site(vector_law(Tilted{}), {.unknowns = {2 * node, 2 * node + 1}, .weight = 0.25});
  for (const Method method : {Method::newton, Method::proximal}) {
    const Vector u = solved(problem, {.method = method}).u;
    Vector residual = free.apply(u) - free.load();
    for (int node = 0; node < 5; ++node)
      residual.segment<2>(2 * node) += 0.25 * Tilted{}.gradient(u.segment<2>(2 * node));
    CHECK(residual.norm() < 1e-9 * free.load().norm());
  }
}

TEST_CASE("the result reports what happened", "[solvers][quick]") {
  const Problem problem = paper::model("strong_layer", triangle_mesh({8, 8})).problem();
  for (const Method method : {Method::newton, Method::proximal}) {
    std::vector<int> seen;
    const Result result = solved(
        problem, {.method = method,
                  .on_iteration = [&](const Iteration& step) { seen.push_back(step.number); }});
    REQUIRE(std::ssize(seen) == result.iterations());
    CHECK(seen.back() == result.iterations());
    CHECK(result.history.front().residual.max() > 1e-4);
    CHECK(result.residual.max() <= 1e-10);
    CHECK(
        solved(problem,
               {.method = method, .initial_u = result.u, .initial_multipliers = result.multipliers})
            .iterations() <= 1);

    const Result capped = solve(problem, {.method = method, .max_iterations = 2});
    CHECK(capped.status == Status::iteration_limit);
    CHECK(capped.iterations() == 2);
    CHECK(!capped.message.empty());
  }
}

TEST_CASE("what has no solution is never a success", "[solvers][quick]") {
  Problem problem(Matrix::Identity(1, 1).sparseView(), Vector::Ones(1));
  Status expected = Status::iteration_limit;
  SECTION("constraints that contradict each other") {
    problem.add_site(unilateral(0), {.unknowns = {0}});
    problem.add_site(bounds(1, 2), {.unknowns = {0}});
  }
  SECTION("a law that returns NaN") {
    expected = Status::breakdown;
    problem.add_site(
        custom_law({[](double z) { return z; }, [](double z) { return std::sqrt(-1 - z * z); }}),
        {.unknowns = {0}});
  }
  SECTION("a matrix that is not monotone") {
    expected = Status::breakdown;
    problem = Problem(Matrix{{1, 2}, {2, 1}}.sparseView(), Eigen::Vector2d(1, 0));
  }
  SECTION("an energy without a minimum") {
    expected = Status::no_equilibrium;
    problem.add_site(piecewise_linear({{-1, 0}, {0, 0}, {1, -2}}), {.unknowns = {0}});
  }
  for (const Method method : {Method::newton, Method::proximal}) {
    const Result result = solve(problem, {.method = method});
    CAPTURE(method, result.message);
    CHECK(result.status == expected);
  }
}

TEST_CASE("a user's singular matrix is held by its sites", "[solvers][quick]") {
  Matrix spring(2, 2);
  spring << 4, -4, -4, 4;
  for (const double push : {2.0, -2.0}) {
    Problem problem(spring.sparseView(), Eigen::Vector2d(push, 0));
    problem.add_site(unilateral(7), {.unknowns = {1}});
    const Result result = solve(problem);
    CHECK(result.status == (push > 0 ? Status::converged : Status::no_equilibrium));
    if (push > 0) CHECK(distance(result.u, Eigen::Vector2d(7.5, 7)) < 1e-12);
  }
}

TEST_CASE("iteration counts hardly grow with the mesh", "[solvers]") {
  for (const Method method : {Method::newton, Method::proximal}) {
    const auto iterations = [&](int n) {
      return solved(paper::model("strong_layer", triangle_mesh({n, n})), {.method = method})
          .result.iterations();
    };
    CHECK(iterations(192) <= 1.5 * iterations(48));
  }
}
