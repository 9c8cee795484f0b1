// What a result tells of its solve: the events, the history, and the one budget.

#include "benchmark/chains.hpp"
#include "paper/problems.hpp"
#include "support/random_hard.hpp"
#include "support/testing.hpp"

namespace {

/// Also checks that the events are in order.
bool has(const Result& result, EventKind kind) {
  CHECK(std::ranges::is_sorted(result.events, {}, &Event::iteration));
  for (const Event& event : result.events) CHECK(event.iteration <= result.iterations());
  return std::ranges::count(result.events, kind, &Event::kind) > 0;
}

/// Springs whose force has only the digits of a float.
struct RoughSprings {
  static int size() { return 30; }
  static Vector apply(const Vector& u) { return (3 * u).cast<float>().cast<double>(); }
  static Matrix jacobian(const Vector& /*u*/) { return 3 * Matrix::Identity(size(), size()); }
};

}  // namespace

TEST_CASE("the paper's examples have no events", "[solvers]") {
  for (const char* name : {"example1", "example2", "example3"}) {
    for (const char* method : {"fem", "vem"}) {
      for (const int n : {8, 16, 32, 64, 128}) {
        CAPTURE(name, method, n);
        CHECK(solved(paper::model(name, paper::mesh(method, n))).result.events.empty());
      }
    }
  }
}

TEST_CASE("each change of method is an event", "[solvers]") {
  CHECK(has(solved(benchmark::signal(200, tresca(1))), EventKind::penalty_path));

  Problem falling(Matrix{{4, -4}, {-4, 4}}.sparseView(), Vector{{2, 0}});
  falling.add_site(unilateral(7), {.unknowns = {1}});
  const Result landed = solved(falling);
  CHECK(has(landed, EventKind::line_search));
  CHECK(landed.events.front().iteration == 0);
  CHECK(to_string(landed.events.front().kind) == "line search");

  Problem glued(Matrix{{0.1}}.sparseView(), Vector{{1.11}});
  glued.add_site(piecewise_linear({{0, 0}, {1, 1}, {1.5, 0}, {2, 0}}), {.unknowns = {0}});
  CHECK(has(solved(glued), EventKind::convex_round));

  Elasticity block(P1(triangle_mesh({16, 16})), {.young = 1000, .poisson = 0.3});
  block.fix("top", {0, -0.02});
  block.contact("bottom", {.obstacle = ball({0.4, -1, 0}, 1)});
  CHECK(has(solved(block).result, EventKind::extra_pass));

  Elasticity strip(Lagrange(square_mesh({40, 2}, {1, 2e-4}), 2), Material{.young = 1e12});
  strip.fix("left", {0, -0.01});
  CHECK(has(solved(strip).result, EventKind::extended_precision));

  Elasticity rubber(Vem(square_mesh({24, 24}), 2), {.young = 1000, .poisson = 0.499999});
  rubber.fix("top");
  rubber.body_force({1, 0});
  CHECK(has(solved(rubber).result, EventKind::factorisation));
}

TEST_CASE("max_iterations is a cap on the whole solve, and nothing else", "[solvers]") {
  // No u lies in both sets, so Newton's method fails and the proximal iteration follows.
  struct Beyond {
    static Vector project(const Vector& y) { return y.cwiseMax(1.0); }
  };
  Problem problem(Matrix::Identity(2, 2).sparseView(), Vector{{1, 2}});
  problem.add_site(unilateral(0), {.unknowns = {0}});
  problem.set_constraint(Beyond{});
  const Result unset = solve(problem);
  CHECK(unset.status == Status::iteration_limit);
  CHECK(has(unset, EventKind::proximal));
  for (const int cap : {0, 7, 300, 400, 20'000}) {
    int seen = 0;
    const Result capped = solve(
        problem, {.max_iterations = cap,
                  .on_iteration = [&](const Iteration& step) { CHECK(step.number == ++seen); }});
    CHECK(capped.iterations() == seen);
    REQUIRE(seen == std::min(cap, unset.iterations()));
    for (int k = 0; k < seen; ++k)
      REQUIRE(capped.history[k].residual.max() == unset.history[k].residual.max());
  }
}

TEST_CASE("a stall at the rounding floor ends promptly, with the best iterate",
          "[solvers][quick]") {
  const Vector load = Random(1).vector(RoughSprings::size());
  Problem problem(RoughSprings{}, load);
  problem.add_site(unilateral(10), {.unknowns = {0}});
  const Result result = solve(problem);
  CHECK(result.status == Status::iteration_limit);
  CHECK_THAT(result.message, Catch::Contains("rounding"));
  CHECK(result.iterations() < 60);
  CHECK(distance(result.u, load / 3) < 1e-6);
  for (const Iteration& step : result.history) CHECK(result.residual.max() <= step.residual.max());
}

TEST_CASE("without equilibrium, the energy falls without end along the motion",
          "[solvers][quick]") {
  int runaways = 0;
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    // A free chain with friction at each node has an equilibrium if that can bear the whole load.
    Random random(seed);
    const int n = random.integer(2, 6);
    Matrix springs = Matrix::Zero(n, n);
    for (int i = 1; i < n; ++i) springs.block<2, 2>(i - 1, i - 1) += Matrix{{1, -1}, {-1, 1}};
    Problem problem(springs.sparseView(), random.vector(n));
    const Vector bounds = 0.5 * random.vector(n).cwiseAbs();
    for (int i = 0; i < n; ++i) problem.add_site(tresca(bounds[i]), {.unknowns = {i}});
    const Result result = solve(problem);
    const bool holds = std::abs(problem.load().sum()) < bounds.sum();
    REQUIRE(result.status == (holds ? Status::converged : Status::no_equilibrium));
    if (holds) continue;
    ++runaways;
    const Vector& v = result.motion;
    CHECK((springs * v).norm() < 1e-12 * v.norm());
    CHECK(problem.load().dot(v) > bounds.dot(v.cwiseAbs()));
  }
  CHECK(runaways > 20);
}

TEST_CASE("a block stands, slides or tips over as statics says", "[solvers]") {
  for (int seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const int d = random.integer(2, 3);
    const double height = random.log_uniform(0.05, 1.5);
    const double friction = random.uniform(0.1, 1.2);
    const double shear = random.uniform(0, 1.3);
    const int n = random.integer(2, d == 2 ? 10 : 4);
    CAPTURE(seed, d, height, friction, shear);
    const Mesh mesh =
        d == 2 ? square_mesh({n, n}, {1, height}) : tetrahedron_mesh({n, n, 2}, {1, 1, height});
    Elasticity block(Lagrange(mesh), {.young = random.log_uniform(1e2, 1e7), .poisson = 0.3});
    const Point up = Point::Unit(d - 1);
    block.traction("top", Point(Point(shear, 0, 0) - up));
    block.contact("bottom", {.obstacle = half_space({0, 0, 0}, up), .friction = coulomb(friction)});
    const Result result = block.solve().result;
    const bool slides = shear > friction;
    const bool tips = shear * height > 0.5;
    REQUIRE(result.status == (slides || tips ? Status::no_equilibrium : Status::converged));
    if (slides != tips) CHECK_THAT(result.message, Catch::Contains(tips ? "tips over" : "slides"));
  }
}

TEST_CASE("beams with Coulomb friction converge, with every fallback that they need", "[solvers]") {
  int with_rounds = 0;
  for (const int seed : {0, 1, 2, 3, 4, 7, 55, 72, 117, 167, 493, 620, 837}) {
    CAPTURE(seed);
    const RoughBeam beam(seed);
    const auto look = [&](const Solution& step) {
      with_rounds += has(step.result, EventKind::friction_round) ? 1 : 0;
    };
    const Solution solution =
        beam.body.solve_steps({.count = beam.steps, .max_cuts = 0, .on_step = look});
    INFO(solution.result.message);
    REQUIRE(solution.converged());
    Point balance = solution.contact_force() + beam.load;
    for (const Reaction& reaction : solution.reactions) balance += reaction.force;
    CHECK(balance.norm() < 1e-6 * beam.load.norm());
    for (const ContactPoint& point : solution.contact)
      CHECK(point.friction.norm() <= beam.coefficient * point.pressure + 1e-9);
  }
  CHECK(with_rounds > 0);
}

TEST_CASE("a load just beside a fold finds its branch", "[solvers]") {
  const auto force = [](double z) { return z * std::exp((1 - z * z) / 2); };
  const ScalarLaw glue = custom_law(
      {.value = [](double z) { return -std::exp((1 - z * z) / 2); }, .derivative = force});
  double peak = 0;
  for (double z = 1; z < 1.1; z += 1e-6) peak = std::max(peak, z / 10 + force(z));
  for (const double excess : {-1e-4, -1e-7, 1e-7, 1e-4}) {
    CAPTURE(excess);
    Problem problem(Matrix{{0.1}}.sparseView(), Vector{{peak + excess}});
    problem.add_site(glue, {.unknowns = {0}});
    const Result result = solved(problem);
    CHECK_THAT(result.u[0] / 10 + force(result.u[0]), close_to(peak + excess, 1e-9));
    CHECK((result.u[0] > 10) == (excess > 0));
  }
}
