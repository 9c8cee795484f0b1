#include "support/random_obstacle.hpp"

namespace {

void check_obstacles(int count) {
  int touching = 0;
  for (int seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    const RandomObstacle problem(seed);
    Solution last = problem.body({}, false).solve();
    const double violation = problem.violation(last);
    INFO(last.result.message);
    CHECK(last.converged());
    CHECK(violation < 1e-6);
    touching += last.contact_force().norm() > 0 ? 1 : 0;
  }
  CHECK(touching > 0.8 * count);
}

void check_view(const std::function<RandomObstacle::View(const RandomObstacle&, Random&)>& choose) {
  for (int seed = 0; seed < 25; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const RandomObstacle problem(2000 + seed);
    const RandomObstacle::View view = choose(problem, random);
    const Solution plain = problem.body({}).solve_steps(problem.steps());
    const Solution seen = problem.body(view).solve_steps(problem.steps());
    REQUIRE(plain.converged());
    REQUIRE(seen.converged());
    double moved = 0;
    for (int node = 0; node < plain.mesh().node_count(); ++node)
      moved = std::max(moved,
                       (seen.value(node) - view.drift - view.rotation * plain.value(node)).norm());
    // The solver's tolerance is relative to the displacement, which is mostly the approach.
    CHECK(moved <
          1e-9 * (plain.result.u.cwiseAbs().maxCoeff() + view.drift.norm() + problem.length()));
    CHECK((seen.contact_force() - view.rotation * plain.contact_force()).norm() <
          1e-6 * problem.force_scale());
    const auto peak = [](const Solution& s) {
      return std::ranges::max(s.zones, {}, &ZoneResult::max_pressure).max_pressure;
    };
    if (problem.has_unique_pressure()) CHECK_THAT(peak(seen), close_to(peak(plain), 1e-5));
  }
}

Point random_shift(const RandomObstacle& problem, Random& random) {
  Point shift = 10 * problem.length() * random.vector(3);
  if (problem.dimension() == 2) shift.z() = 0;
  return shift;
}

}  // namespace

TEST_CASE("a thousand random obstacles are met on their true geometry", "[contact]") {
  check_obstacles(1000);
}

TEST_CASE("a few random obstacles are met on their true geometry", "[contact][quick]") {
  check_obstacles(6);
}

TEST_CASE("the place of the whole problem does not matter", "[contact]") {
  check_view([](const RandomObstacle& problem, Random& random) {
    return RandomObstacle::View{.shift = random_shift(problem, random)};
  });
}

TEST_CASE("a common motion of body and obstacle does not matter", "[contact]") {
  check_view([](const RandomObstacle& problem, Random& random) {
    return RandomObstacle::View{.drift = random_shift(problem, random)};
  });
}

TEST_CASE("the orientation of the whole problem does not matter", "[contact]") {
  check_view([](const RandomObstacle& problem, Random& random) {
    const Point axis =
        problem.dimension() == 2 ? Point::UnitZ() : Point(random.vector(3).normalized());
    return RandomObstacle::View{
        .rotation = Eigen::AngleAxisd(random.uniform(-3, 3), axis).toRotationMatrix()};
  });
}

TEST_CASE("only the zero set of an obstacle matters", "[contact]") {
  check_view([](const RandomObstacle&, Random& random) {
    return RandomObstacle::View{.disguise = random.integer(1, 2)};
  });
}

TEST_CASE("splitting a zone does not matter", "[contact]") {
  check_view([](const RandomObstacle&, Random&) { return RandomObstacle::View{.split = true}; });

  // Without an obstacle, on a polygon that stands for a curve.
  const Mesh arch = square_mesh({7, 2}).transformed(
      [](const Point& x) { return Point(x.x(), x.y() + 0.5 * x.x() * x.x() * x.x(), 0); });
  const auto pressures = [&](bool split) {
    Elasticity body = elastic(arch, {.young = 100, .poisson = 0.3});
    body.fix("top", {0, -0.01});
    const auto left = [](const Point& x) { return x.x() < 0.45; };
    if (split) body.contact({"bottom", left}, {.gap = 0});
    body.contact({"bottom", split ? Predicate(std::not_fn(left)) : Predicate()}, {.gap = 0});
    return solved(body).contact;
  };
  const std::vector<ContactPoint> whole = pressures(false);
  for (const ContactPoint& point : pressures(true))
    CHECK_THAT(point.pressure, close_to(whole[point.node].pressure, 1e-8));
}
