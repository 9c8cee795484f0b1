#include <Eigen/SparseLU>

#include "paper/problems.hpp"
#include "support/testing.hpp"

namespace {

/// Counts its factorisations.
struct CountingLu : Eigen::SparseLU<SparseMatrix> {
  void compute(const SparseMatrix& matrix) {
    ++calls;
    Eigen::SparseLU<SparseMatrix>::compute(matrix);
  }
  int calls = 0;
};

Result converged(Solver& solver, const Problem& problem, const Options& options = {}) {
  Result result = solver.solve(problem, options);
  INFO(result.message);
  REQUIRE(result.converged());
  return result;
}

/// The site of a key is always the same: on one unknown, on two far apart, or on a node's vector.
void add_keyed_site(Problem& problem, int key, Random& random) {
  Random fixed(key);
  const int first = fixed.integer(0, problem.size() - 3);
  const int second = fixed.integer(first + 1, problem.size() - 1);
  const double reach = random.uniform(0.001, 0.02);
  if (key % 4 == 0) {
    problem.add_site(bounds(-reach, reach), {.unknowns = {first}, .key = key});
  } else if (key % 4 == 1) {
    problem.add_site(tresca(1000 * reach),
                     {.unknowns = {first, second}, .map = Eigen::RowVector2d(1, -1), .key = key});
  } else if (key % 4 == 2) {
    problem.add_site(piecewise_linear({{0, 0}, {reach, 10}}),
                     {.unknowns = {first, second}, .map = Eigen::RowVector2d(1, 2), .key = key});
  } else {
    problem.add_site(radial(tresca(500 * reach)), {.unknowns = {first, first + 1}});
  }
}

void check_changing_patterns(const Mesh& mesh, const Options& options, int rounds) {
  Random random(3);
  Problem problem = paper::body(mesh).problem();
  const Vector load = problem.load();
  Solver solver;
  for (int round = 0; round < rounds; ++round) {
    CAPTURE(round);
    problem.clear_sites();
    // Often as many sites as before, so that only the pattern tells the sets apart.
    std::vector<int> keys(random.chance(0.7) ? 6 : random.integer(0, 12));
    for (int k = 0; k < std::ssize(keys); ++k)
      keys[k] = (round + 5 * k) % 13 * 3 + random.integer(0, 2);
    for (const int key : keys) add_keyed_site(problem, key, random);
    if (random.chance(0.5)) problem.set_load(random.uniform(-2, 2) * load);
    const Result reused = converged(solver, problem, options);
    CHECK(distance(reused.u, solved(problem, {.linear = LinearMethod::direct}).u) < 1e-8);
  }
  if (options.linear == LinearMethod::multigrid && options.method == Method::newton)
    CHECK(solver.setups() == 1);
}

}  // namespace

TEST_CASE("a reused solver agrees with a fresh one as the sites change", "[solvers]") {
  for (const Method method : {Method::newton, Method::proximal}) {
    for (const LinearMethod linear : {LinearMethod::direct, LinearMethod::multigrid}) {
      CAPTURE(method, linear);
      check_changing_patterns(triangle_mesh({24, 24}), {.method = method, .linear = linear}, 25);
    }
  }
  check_changing_patterns(tetrahedron_mesh({6, 6, 6}), {.linear = LinearMethod::multigrid}, 8);
  check_changing_patterns(voronoi_mesh(1500), {.linear = LinearMethod::multigrid}, 5);
}

TEST_CASE("a reused solver agrees with a fresh one on a small mesh", "[solvers][quick]") {
  for (const LinearMethod linear : {LinearMethod::direct, LinearMethod::multigrid})
    check_changing_patterns(triangle_mesh({15, 15}), {.linear = linear}, 3);
}

TEST_CASE("new loads, offsets and laws need no new set-up", "[solvers]") {
  for (const Method method : {Method::newton, Method::proximal}) {
    for (const LinearMethod linear : {LinearMethod::direct, LinearMethod::multigrid}) {
      const Options options{.method = method, .linear = linear};
      Problem problem = paper::model("signorini", triangle_mesh({20, 20})).problem();
      Solver solver;
      Vector last = converged(solver, problem, options).u;
      const auto check_again = [&] {
        const Result result = converged(solver, problem, options);
        CHECK(solver.setups() == 1);
        CHECK(result.method == method);
        CHECK(distance(result.u, solved(problem).u) < 1e-8);
        CHECK(distance(result.u, std::exchange(last, result.u)) > 1e-3);
      };
      problem.set_load(1.5 * problem.load());
      check_again();
      for (int i = 0; i < problem.site_count(); ++i)
        problem.set_offset(i, SiteVector::Constant(1, -0.01));
      check_again();
      for (int round = 0; round < 3; ++round) {
        for (int i = 0; i < problem.site_count(); ++i) problem.set_law(i, unilateral(0.001 * i));
      }
      check_again();
    }
  }
}

TEST_CASE("a load that goes on as before is met by extrapolation", "[solvers][quick]") {
  // Without a gap the solution is proportional to the load, as long as that is positive.
  Elasticity body = paper::body(triangle_mesh({8, 8}), 0.3);
  body.contact("bottom", {.gap = 0});
  Problem problem = body.problem();
  const Vector load = problem.load();
  Solver solver;
  for (const double factor : {1.0, 2.0, 3.5, 3.5, 4.0, 1.0, -2.0, -3.0}) {
    CAPTURE(factor);
    problem.set_load(factor * load);
    const Result result = converged(solver, problem);
    CHECK(distance(result.u, solved(problem).u) < 1e-8);
    if (factor > 2) CHECK(result.iterations() == 0);
  }
}

TEST_CASE("one solver serves problems with different matrices", "[solvers][quick]") {
  Solver solver;
  for (const double poisson : {0.1, 0.4}) {
    for (const int n : {4, 4, 5}) {
      Elasticity body = paper::body(triangle_mesh({n, n}), poisson);
      body.contact("bottom", {.gap = 0.01});
      CHECK(distance(body.solve({}, solver).result.u, solved(body).result.u) < 1e-9);
    }
  }
}

TEST_CASE("multipliers follow their keys", "[solvers][quick]") {
  const Problem first = paper::model("strong_layer", triangle_mesh({8, 8})).problem();
  Solver solver;
  const Result before = converged(solver, first);
  Problem reversed = first;
  reversed.clear_sites();
  reversed.add_site(unilateral(1), {.unknowns = {20}});
  for (int i = first.site_count() - 1; i >= 0; --i) reversed.add_site(first.law(i), first.site(i));
  const Result after = converged(solver, reversed, {.max_iterations = 0});
  CHECK(distance(after.multipliers.tail(before.multipliers.size()).reverse(), before.multipliers) <
        1e-9);

  solver.restart();
  CHECK(solver.solve(reversed, {.max_iterations = 0}).status == Status::iteration_limit);
  reversed.add_site(first.law(3), first.site(3));
  check_refused([&] { solver.solve(reversed); }, {"two sites have the key"});
  check_refused([&] { reversed.set_offset(0, SiteVector::Zero(2)); }, {"site 0", "2 entries"});
  check_refused([&] { reversed.set_law(99, bilateral()); }, {"no site 99"});
  check_refused([&] { reversed.set_load(Vector::Ones(3)); }, {"3 entries"});
}

TEST_CASE("a user's linear solver is factorised only when it must be", "[solvers][quick]") {
  Problem problem = paper::body(triangle_mesh({4, 4})).problem();
  const Vector u = solved(problem).u;
  const Vector load = problem.load();
  CountingLu lu;
  Solver solver(lu);
  const auto check_factor = [&](double factor) {
    problem.set_load(factor * load);
    CHECK(distance(converged(solver, problem).u, factor * u) < 1e-10);
  };
  check_factor(1);
  check_factor(2);
  CHECK(lu.calls == 1);
  for (const int size : {3, problem.size()}) {  // its owner uses it in between
    lu.compute(Matrix::Identity(size, size).sparseView());
    check_factor(-size);  // not a load that extrapolation meets
  }
  CHECK(lu.calls == 5);

  const Elasticity body = paper::model("strong_layer", triangle_mesh({4, 4}));
  CHECK(distance(body.solve({}, lu).result.u, solved(body).result.u) < 1e-9);
  const int calls = lu.calls;
  CHECK(calls > 5);
  CHECK(body.solve_steps({.count = 2}, {}, lu).converged());
  CHECK(lu.calls > calls);
}

TEST_CASE("the energy is that of the formula, and least at the solution", "[solvers][quick]") {
  struct Disc {
    Vector project(const Vector& y) const { return y / std::max(1.0, y.norm() / 5); }
  };
  struct Square {
    Vector prox(const Vector& y, double t) const { return y / (1 + t); }
  };
  struct ValuedSquare : Square {
    double value(const Vector& z) const { return z.squaredNorm() / 2; }
  };
  Problem problem(Matrix{{2, 1}, {1, 3}}.sparseView(), Eigen::Vector2d(20, 8));
  problem.add_site(tresca(2) + unilateral(2),
                   {.unknowns = {0}, .weight = 0.5, .offset = SiteVector::Ones(1)});
  problem.add_site(radial(tresca(1)), {.unknowns = {0, 1}});
  problem.add_site(convex_law(ValuedSquare{}), {.unknowns = {1}});
  problem.set_constraint(Disc{});
  CHECK_THAT(problem.energy(Eigen::Vector2d(3, 4)), near(45 - 92 + 2 + 5 + 8, 1e-12));
  CHECK(problem.energy(Eigen::Vector2d(3.001, 0)) == infinity);
  CHECK(problem.energy(Eigen::Vector2d(0, 5.001)) == infinity);
  const Result result = solved(problem, {.method = Method::proximal});
  CHECK(result.method == Method::proximal);
  Random random(4);
  CHECK(std::isfinite(problem.energy(result.u)));
  for (int trial = 0; trial < 50; ++trial)
    CHECK(problem.energy(result.u + 0.01 * random.vector(2)) > problem.energy(result.u));

  problem.set_law(2, convex_law(Square{}));
  check_refused([&] { problem.energy(result.u); }, {"site 2", "value"});
  problem.add_site(tresca(1), {.unknowns = {1}, .scaled_by = 0});
  check_refused([&] { problem.energy(result.u); }, {"Coulomb"});
  const Problem skew(Matrix{{2, 1}, {0, 3}}.sparseView(), Eigen::Vector2d(1, 1));
  check_refused([&] { skew.energy(result.u); }, {"symmetric"});
}
