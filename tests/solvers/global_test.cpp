#include "benchmark/box.hpp"
#include "support/testing.hpp"

namespace {

struct Ball {
  double radius;
  Vector project(const Vector& y) const { return y * (radius / std::max(radius, y.norm())); }
};

/// Its derivative counts its calls, and may be wrong by a factor.
struct SmoothBall : Ball {
  int* calls;
  double factor;
  Vector project_derivative(const Vector& y, const Vector& v) const {
    ++*calls;
    if (y.norm() <= radius) return factor * v;
    return factor * radius / y.norm() * (v - y * (y.dot(v) / y.squaredNorm()));
  }
};

/// u ≥ 0 with a given sum.
struct Simplex {
  double total;
  Vector project(Vector y) const {
    std::vector<double> sorted(y.data(), y.data() + y.size());
    std::sort(sorted.begin(), sorted.end());
    double excess = -total;
    double level = 0;
    for (int k = 1; k <= y.size(); ++k) {
      const double entry = sorted[y.size() - k];
      excess += entry;
      if (entry > excess / k) level = excess / k;
    }
    for (double& entry : y) entry = std::max(0.0, entry - level);
    return y;
  }
};

/// The sum of the lengths of consecutive triples.
struct Triples {
  double weight;
  Vector prox(Vector y, double t) const {
    for (int i = 0; i < y.size(); i += 3) {
      const double length = std::max(t * weight, std::hypot(y[i], y[i + 1], y[i + 2]));
      for (int k = i; k < i + 3; ++k) y[k] *= 1 - t * weight / length;
    }
    return y;
  }
};

/// The force that the global multiplier must balance.
Vector lacking_force(const Problem& problem, const Result& result) {
  return problem.load() - problem.apply(result.u);
}

}  // namespace

TEST_CASE("a box on all of u takes the steps of the same box by sites", "[solvers]") {
  const Result by_sites = solved(benchmark::boxed_membrane(100, true));
  const Result by_set = solved(benchmark::boxed_membrane(100, false));
  CHECK(by_set.method == Method::newton);
  CHECK(by_set.iterations() <= by_sites.iterations() + 3);
  CHECK(by_set.linear_iterations() <= 2 * by_sites.linear_iterations());
  CHECK(distance(by_set.u, by_sites.u) < 1e-8);
  CHECK(distance(by_set.global_multiplier, by_sites.multipliers) < 1e-6);
  CHECK(by_set.u.maxCoeff() <= 0.3 + 1e-16);
  CHECK(by_set.multipliers.size() == 0);
  CHECK(by_set.active.empty());
}

TEST_CASE("Newton's method serves sets that tie all unknowns together", "[solvers]") {
  Problem problem = benchmark::membrane(70);
  SECTION("a ball") {
    problem.set_constraint(Ball{7});
    const Result result = solved(problem, {.max_iterations = 20});
    const Vector force = lacking_force(problem, result);
    CHECK_THAT(result.u.norm(), close_to(7, 1e-10));
    CHECK(distance(force.normalized(), result.u.normalized()) < 1e-7);
    CHECK(distance(result.global_multiplier, force) < 1e-7);
  }
  SECTION("a simplex") {
    problem.set_constraint(Simplex{250});
    const Result result = solved(problem, {.max_iterations = 25});
    const Vector force = lacking_force(problem, result);
    CHECK_THAT(result.u.sum(), close_to(250, 1e-10));
    CHECK(result.u.minCoeff() == 0);
    CHECK_THAT(force.dot(result.u), close_to(250 * force.maxCoeff(), 1e-6));
  }
}

TEST_CASE("a user's derivative is used, and a wrong one does not change the answer",
          "[solvers][quick]") {
  Problem plain = benchmark::membrane(5);
  const Problem free = plain;
  plain.set_constraint(Ball{0.5});
  const Result expected = solved(plain, {.method = Method::proximal});
  for (const double factor : {1.0, -3.0}) {
    int calls = 0;
    Problem problem = free;
    problem.set_constraint(SmoothBall{{0.5}, &calls, factor});
    const Result result = solved(problem);
    CHECK(calls > 0);
    CHECK(distance(result.u, expected.u) < 1e-8);
    if (factor == 1) CHECK(result.iterations() <= 12);
  }
}

TEST_CASE("K and Φ together act as the same sites do", "[solvers][quick]") {
  Problem global = benchmark::membrane(5);
  global.add_site(piecewise_linear({{0, 1}, {1, 0.9}}), {.unknowns = {14}});
  Problem by_sites = global;
  global.set_constraint(benchmark::Box{0.3});
  global.set_convex_function(Triples{1});
  for (int i = 0; i < global.size(); ++i) {
    by_sites.add_site(bounds(-0.3, 0.3), {.unknowns = {i}});
    if (i % 3 == 0) by_sites.add_site(radial(tresca(1)), {.unknowns = {i, i + 1, i + 2}});
  }
  const Vector expected = solved(by_sites).u;
  REQUIRE_THAT(expected.cwiseAbs().maxCoeff(), near(0.3, 1e-10));
  for (const Method method : {Method::newton, Method::proximal}) {
    const Result result = solved(global, {.method = method});
    CHECK(result.method == method);
    CHECK(distance(result.u, expected) < 1e-8);
    Vector force = lacking_force(global, result);
    force[14] -= result.multipliers[0];
    CHECK(distance(result.global_multiplier, force) < 1e-8);
  }
  check_refused([&] { global.set_constraint(Ball{1}); }, {"already has a K"});
  check_refused([&] { global.set_convex_function(Triples{1}); }, {"already has a Φ"});
}

TEST_CASE("a set on all of u holds a floating body, or contradicts its sites", "[solvers][quick]") {
  Problem problem(Matrix{{4, -4}, {-4, 4}}.sparseView(), Vector{{2, 0}});
  problem.set_constraint(benchmark::Box{7});
  CHECK(distance(solved(problem).u, Vector{{7, 7}}) < 1e-10);
  problem.add_site(bounds(8, 9), {.unknowns = {0}});
  CHECK(solve(problem, {.max_iterations = 400}).status == Status::iteration_limit);
}

TEST_CASE("a K, a Φ or a site leaves a model's prescribed values alone", "[solvers][quick]") {
  Diffusion rod{P1(triangle_mesh({4, 1}))};
  rod.fix("left", 1);
  rod.source(-1);
  std::vector<Problem> problems(3, rod.problem());
  problems[0].set_constraint(Ball{2});
  problems[1].add_site(tresca(0.5), {.unknowns = {0}});
  problems[2].add_site(unilateral(0.2), {.unknowns = {1, 0}, .map = Matrix::Constant(1, 2, 0.5)});
  for (const Problem& problem : problems) {
    for (const Method method : {Method::newton, Method::proximal})
      CHECK_THAT(solved(problem, {.method = method}).u[0], close_to(1, 1e-9));
  }
}

TEST_CASE("a K alone may move a body that has no load", "[solvers][quick]") {
  SparseMatrix springs(3, 3);
  springs.setIdentity();
  Problem problem(springs, Vector::Zero(3));
  problem.set_constraint(Simplex{3});
  for (const Method method : {Method::newton, Method::proximal})
    CHECK(distance(solved(problem, {.method = method}).u, Vector::Ones(3)) < 1e-8);
}
