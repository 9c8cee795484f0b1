#include "support/enumeration.hpp"
#include "support/testing.hpp"

namespace {

/// A glue of strength 1 that gives way at z = 1, at once or over a length.
ScalarLaw glue(double softening_length) {
  return piecewise_linear({{0, 0}, {1, 1}, {1 + softening_length, 0}, {2 + softening_length, 0}});
}

Problem spring_with(const Law& law, double stiffness, double load) {
  Problem problem(Matrix::Constant(1, 1, stiffness).sparseView(), Vector::Constant(1, load));
  problem.add_site(law, {.unknowns = {0}});
  return problem;
}

}  // namespace

TEST_CASE("a glued spring stays on its branch until that ends", "[solvers][quick]") {
  const ScalarLaw smooth =
      custom_law({.value = [](double z) { return -std::exp((1 - z * z) / 2); },
                  .derivative = [](double z) { return z * std::exp((1 - z * z) / 2); }});
  for (const Method method : {Method::newton, Method::proximal}) {
    for (const Law& law :
         {Law(glue(0)), Law(glue(1e-3)), radial(glue(0)), Law(glue(0) + unilateral(100))}) {
      const Problem problem = spring_with(law, 0.1, 0.55);
      for (const double start : {0.0, 0.5, 0.9, 1.2, 5.5}) {
        CAPTURE(start);
        const Result result =
            solved(problem, {.method = method, .initial_u = Vector::Constant(1, start)});
        CHECK_THAT(result.u[0], close_to(start < 1 ? 0.5 : 5.5, 1e-9));
        CHECK(!result.jumped);
      }
      const Result broken = solved(spring_with(law, 0.1, 1.11), {.method = method});
      CHECK_THAT(broken.u[0], close_to(11.1, 1e-9));
      CHECK(broken.jumped);
    }
    // The branch of u/10 + u exp((1 − u²)/2) = f passes its peak force, and ends near u = 1.052.
    const auto load_at = [](double u) { return u / 10 + u * std::exp((1 - u * u) / 2); };
    const Result held = solved(spring_with(smooth, 0.1, load_at(1.03)), {.method = method});
    CHECK_THAT(held.u[0], close_to(1.03, 1e-7));
    CHECK(!held.jumped);
    const Result beyond = solved(spring_with(smooth, 0.1, 1.103), {.method = method});
    CHECK_THAT(beyond.u[0], close_to(11.03, 1e-9));
    CHECK(beyond.jumped);
    // From far away the law is a narrow peak, which must not be taken for a fault.
    for (const double load : {30.0, 1e3, 1e6})
      CHECK_THAT(solved(spring_with(smooth, 0.1, load), {.method = method}).u[0],
                 close_to(10 * load, 1e-9));
  }
}

TEST_CASE("a glued bar carries its full strength", "[solvers]") {
  constexpr int steps = 20;
  for (const char* kind : {"triangles", "squares", "voronoi", "tetrahedra"}) {
    for (const double young : {1e-3, 0.1, 10.0, 1e3}) {
      for (const double softening_length : {0.0, 1e-4}) {
        for (const int cells : {1, kind[1] == 'e' ? 3 : 8}) {
          CAPTURE(kind, young, softening_length, cells);
          Elasticity bar = elastic(unit_mesh(kind, cells), {.young = young, .poisson = 0});
          // The glue lets go when the end has moved by 1 + 1/E, which is between steps 16 and 17.
          const double pull = 1.21 * (1 + 1 / young);
          bar.fix("right", [=](const Point&, double t) { return Point(pull * t, 0, 0); });
          bar.contact(
              "left",
              {.compliance = piecewise_linear(
                   {{-2 - softening_length, 0}, {-1 - softening_length, 0}, {-1, -1}, {0, 0}})});
          const auto check = [](const Solution& step) {
            const double expected = 1.21 * step.time < 1 ? 1.21 * step.time : 0;
            CHECK_THAT(step.reactions[0].force.x(), near(expected, 1e-6));
          };
          const Solution last = bar.solve_steps({.count = steps, .on_step = check});
          REQUIRE(last.converged());
          CHECK(last.jumps == std::vector{0.85});
        }
      }
    }
  }
}

TEST_CASE("each stable solution is returned when it is the start", "[solvers][quick]") {
  int several = 0;
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int n = random.integer(2, 4);
    const Matrix root = random.matrix(n, n);
    const Matrix a =
        std::pow(10, random.uniform(-2, 0)) * (root * root.transpose() + Matrix::Identity(n, n));
    const Vector f = random.vector(n);
    Problem problem(a.sparseView(), f);
    std::vector<ListedSite> sites;
    std::vector<int> unknowns(n);
    std::iota(unknowns.begin(), unknowns.end(), 0);
    for (int i = 0; i < 3; ++i) {
      // The branches all rise, so every solution on them is stable.
      const double peak = random.uniform(0.5, 2);
      const double rest = random.uniform(0, 0.4);
      sites.push_back(
          {random.vector(n), 1, {{1, peak, -1, -peak, infinity}, {1, rest, 1, 0, infinity}}});
      problem.add_site(piecewise_linear({{0, 0}, {1, peak}, {1, rest}}),
                       {unknowns, sites.back().map.transpose()});
    }
    const std::vector<Vector> all = enumerate(a, f, sites);
    several += all.size() > 1 ? 1 : 0;
    for (const Vector& u : all) {
      const Result result = solved(problem, {.initial_u = u});
      CHECK(distance(result.u, u) < 1e-7);
      CHECK(!result.jumped);
    }
  }
  CHECK(several > 30);
}

TEST_CASE("glue that is unloaded comes back to rest", "[solvers][quick]") {
  Elasticity block = elastic(triangle_mesh({4, 2}), {.young = 1000, .poisson = 0});
  block.fix("left", Axis::x);
  block.traction("top",
                 [](const Point&, double t) { return Point(0, 0.999 * (1 - std::abs(t - 1)), 0); });
  block.contact(
      "bottom",
      {.compliance = piecewise_linear({{-1, 0}, {-0.0101, 0}, {-0.01, -1}, {0, 0}, {1, 0}}),
       .gap = 0});
  const Solution last = block.solve_steps({.count = 4, .end = 2, .max_cuts = 0});
  REQUIRE(last.converged());
  CHECK(last.result.u.norm() < 1e-12);
  CHECK(last.jumps.empty());
}

TEST_CASE("weakening friction comes to rest when its load is taken off", "[solvers][quick]") {
  Problem slider((0.3 * Matrix::Identity(2, 2)).sparseView(), Vector{{5, 5}});
  slider.add_site(radial(slip_weakening(1, 0.2, 1)), {.unknowns = {0, 1}});
  Solver solver;
  REQUIRE(solver.solve(slider).converged());
  slider.set_load(Vector::Zero(2));
  const Result rest = solver.solve(slider);
  REQUIRE(rest.converged());
  CHECK(rest.u.norm() < 1e-12);
}

TEST_CASE("Gauss points that keep forces among themselves can be unloaded", "[solvers]") {
  const Mesh mesh = triangle_mesh({8, 8});
  Solver solver;
  for (const double load : {10.0, 0.0, 0.0}) {
    Elasticity block(P1(mesh), {.young = 100, .poisson = 0.3});
    block.fix("top");
    block.body_force({load, load});
    block.contact("bottom", {.bilateral = true,
                             .friction = slip_weakening(1, 0.2, 50),
                             .quadrature = Quadrature::gauss});
    const Result result = block.solve({}, solver).result;
    REQUIRE(result.converged());
    if (load == 0) CHECK(result.u.norm() < 1e-12);
  }
}

TEST_CASE("the branch does not depend on the unit of length", "[solvers][quick]") {
  // u/10 + u exp(−u²/2) = 0.6 has three roots, and the load leads to the first.
  for (const double unit : {1e-9, 1.0, 1e9}) {
    CAPTURE(unit);
    const auto well = [=](double z) { return std::exp(-std::pow(z / unit, 2) / 2); };
    Problem problem(Matrix{{0.1 / unit}}.sparseView(0, 0), Vector{{0.6}});
    problem.add_site(custom_law({.value = [=](double z) { return -unit * well(z); },
                                 .derivative = [=](double z) { return z / unit * well(z); }}),
                     {.unknowns = {0}});
    const double u = solved(problem, {.initial_u = Vector{{0}}}).u[0] / unit;
    CHECK(u < 1);
    CHECK_THAT(u / 10 + u * std::exp(-u * u / 2), near(0.6, 1e-9));
  }
}

TEST_CASE("a rippled law is followed to its first well that holds", "[solvers][quick]") {
  const auto force = [](double z) { return 2.7 * std::sin(z / 0.021); };
  const ScalarLaw ripple = custom_law(
      {.value = [](double z) { return -2.7 * 0.021 * std::cos(z / 0.021); }, .derivative = force});
  for (const double load : {0.0, 4.0, 4.8, 9.0}) {
    double first = 0;
    while (0.7 * first + force(first) < load) first += 1e-5;
    const Result result =
        solved(spring_with(ripple, 0.7, load), {.initial_u = Vector::Constant(1, 0.001)});
    CHECK_THAT(result.u[0], near(first, 2e-5));
    CHECK(result.jumped == (load > 0));
  }
}

TEST_CASE("a solution on a downward jump is kept if there is no other", "[solvers]") {
  Problem problem(Matrix{{1, 2}, {-2, 1}}.sparseView(), Vector{{0.1, 0.2}});
  for (const int i : {0, 1})
    problem.add_site(piecewise_linear({{0, 1}, {0, -1}}), {.unknowns = {i}});
  CHECK(solved(problem, {.initial_u = Vector::Zero(2)}).u.norm() < 1e-10);
}

TEST_CASE("a law that contradicts itself is refused", "[solvers][quick]") {
  const auto well = [](std::optional<double> declared) {
    return custom_law({.value = [](double z) { return std::pow(z * z - 1, 2) / 4; },
                       .derivative = [](double z) { return z * z * z - z; },
                       .nonconvexity = declared});
  };
  check_refused([&] { solve(spring_with(well(0), 0.1, 0.05)); },
                {"declares the nonconvexity 0", "z = "});
  check_refused([&] { check_uniqueness(spring_with(well(0), 0.1, 0.05)); },
                {"declares the nonconvexity 0"});
  CHECK(check_uniqueness(spring_with(well(1), 2, 0.05)).guaranteed);
  for (const double load : {1e-9, 1e-4, 1.0, 1e4}) {
    const auto law = [](double factor) {
      return custom_law({.value = [](double z) { return z * z / 2; },
                         .derivative = [=](double z) { return factor * z; }});
    };
    check_refused([&] { solve(spring_with(law(1.2), 1, load)); },
                  {"not that of its value", "z = "});
    CHECK_THAT(solved(spring_with(law(1), 1, load)).u[0], close_to(load / 2, 1e-9));
    solved(spring_with(custom_law({.value = [](double z) { return std::exp(z) - 1 - z; },
                                   .derivative = [](double z) { return std::expm1(z); },
                                   .nonconvexity = 0}),
                       1, load));
    // This value loses all its digits near 0, which is no fault.
    solved(
        spring_with(custom_law({.value = [](double z) { return 1e6 * (std::cosh(z / 1e3) - 1); },
                                .derivative = [](double z) { return 1e3 * std::sinh(z / 1e3); }}),
                    1, load));
  }
}
