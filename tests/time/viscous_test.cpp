#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace {

/// u = sin(2t) U(x) on a foundation whose pressure rises and falls, with ν = 0 and E = 1.
struct Pulsing {
  Material material;
  bool dynamic = false;

  static constexpr double size = 0.1;
  static Point shape(const Point& x) {
    return {size * std::sin(x.x() + 2 * x.y()), -size * std::cos(2 * x.x() - x.y()), 0};
  }
  static Tensor gradient(const Point& x) {
    Tensor g = Tensor::Zero();
    g(0, 0) = size * std::cos(x.x() + 2 * x.y());
    g(0, 1) = 2 * g(0, 0);
    g(1, 1) = -size * std::sin(2 * x.x() - x.y());
    g(1, 0) = -2 * g(1, 1);
    return g;
  }
  static double pressure(double z) { return 0.5 * z * std::exp(-400 * z * z); }

  /// The stress over that of U.
  double stress_factor(double t) const {
    double factor = std::sin(2 * t) + 2 * material.retardation * std::cos(2 * t);
    for (const auto& [share, time] : material.relaxation)
      factor -= share * (std::sin(2 * t) + 2 * time * (std::exp(-t / time) - std::cos(2 * t))) /
                (1 + 4 * time * time);
    return factor;
  }

  Solution solve(const std::string& kind, int n, Steps steps) const {
    Elasticity body = elastic(unit_mesh(kind, n), material);
    body.fix(on({"left", "right", "top"}),
             [](const Point& x, double t) -> Point { return std::sin(2 * t) * shape(x); });
    body.body_force([this](const Point& x, double t) -> Point {
      const Point u = shape(x);
      const Point divergence(-3 * u.x() + u.y(), -u.x() - 3 * u.y(), 0);
      return -stress_factor(t) * divergence - 4 * material.density * std::sin(2 * t) * u;
    });
    body.traction("bottom", [this](const Point& x, double t) -> Point {
      const Tensor g = gradient(x);
      return -stress_factor(t) * Point((g(0, 1) + g(1, 0)) / 2, g(1, 1), 0) -
             Point(0, pressure(-std::sin(2 * t) * shape(x).y()), 0);
    });
    body.contact(
        "bottom",
        {.compliance = custom_law({.value = [](double z) { return -std::exp(-400 * z * z) / 1600; },
                                   .derivative = pressure,
                                   .nonconvexity = 0.23})});
    if (dynamic) body.initial_velocity([](const Point& x) -> Point { return 2 * shape(x); });
    steps.dynamic = dynamic;
    Solution last = body.solve_steps(steps);
    REQUIRE(last.converged());
    return last;
  }
};

const std::vector<Pulsing>& pulsing_cases() {
  static const std::vector<Pulsing> cases{{{.young = 1, .retardation = 0.5}},
                                          {{.young = 1, .relaxation = {{0.3, 0.5}, {0.2, 3}}}},
                                          {{.young = 1, .density = 1}, true},
                                          {{.young = 1, .density = 1, .retardation = 0.1}, true}};
  return cases;
}

/// A unit square on rollers, under a uniform stress or strain in x.
Elasticity coupon(const Material& material, const std::string& kind = "squares") {
  Elasticity body = elastic(unit_mesh(kind, 2), material);
  body.fix("left", Axis::x);
  body.fix("bottom", Axis::y);
  return body;
}

}  // namespace

TEST_CASE("viscous and dynamic bodies have order 1 in h", "[time]") {
  for (const Pulsing& pulsing : pulsing_cases()) {
    for (const std::string kind : {"triangles", "voronoi"}) {
      std::vector<std::array<double, 2>> errors;
      for (const int n : {6, 12, 24}) {
        const Comparison error = compare(
            pulsing.solve(kind, n, {.count = n}),
            [](const Point& x) -> Point { return std::sin(2) * Pulsing::shape(x); },
            [](const Point& x) -> Tensor { return std::sin(2) * Pulsing::gradient(x); });
        errors.push_back({1.0 / n, error.error.strain});
      }
      CAPTURE(kind, pulsing.dynamic, pulsing.material.retardation);
      CHECK_THAT(log_slope(errors), near(1, 0.15));
    }
  }
}

TEST_CASE("viscous and dynamic bodies have their scheme's order in the step", "[time]") {
  for (const Pulsing& pulsing : pulsing_cases()) {
    // The solutions at eight times, so that no single one's error cancels by chance.
    const auto path = [&](int count, TimeScheme scheme) {
      Vector all(8 * 18);
      int step = 0;
      const auto keep = [&](const Solution& now) {
        if (++step % (count / 8) == 0) all.segment(18 * (8 * step / count - 1), 18) = now.result.u;
      };
      pulsing.solve("triangles", 2, {.count = count, .on_step = keep, .scheme = scheme});
      return all;
    };
    const Vector reference = path(1024, TimeScheme::second_order);
    for (const auto& [scheme, order] :
         {std::pair{TimeScheme::second_order, 2}, {TimeScheme::backward_euler, 1}}) {
      std::vector<std::array<double, 2>> errors;
      for (const int count : {64, 128, 256})
        errors.push_back({1.0 / count, distance(path(count, scheme), reference)});
      CAPTURE(order, pulsing.dynamic, pulsing.material.retardation);
      CHECK_THAT(log_slope(errors), near(order, 0.15));
    }
  }
}

TEST_CASE("a Prony series relaxes exactly, in stresses and reactions", "[time][quick]") {
  Elasticity body = coupon({.young = 100, .relaxation = {{0.3, 0.5}, {0.4, 4}}});
  body.fix("right", Axis::x, 0.01);
  const auto check = [](const Solution& step) {
    const double stress = 0.3 + 0.3 * std::exp(-step.time / 0.5) + 0.4 * std::exp(-step.time / 4);
    CHECK_THAT(step.reactions[2].force.x(), close_to(stress, 1e-8));
    CHECK_THAT(step.stress(0)(0, 0), close_to(stress, 1e-8));
    CHECK_THAT(step.nodal_stress()[4](0, 0), close_to(stress, 1e-8));
    CHECK_THAT(Probe(step).stress({0.3, 0.6, 0})(0, 0), close_to(stress, 1e-8));
    CHECK_THAT(step.energy.work, close_to(0.005, 1e-8));
    CHECK_THAT(step.energy.imbalance(), near(0, 1e-12));
  };
  CHECK(body.solve_steps({.count = 4, .end = 2, .on_step = check}).converged());
}

TEST_CASE("an elastic part follows a sudden load at once, and a viscous one creeps", "[time]") {
  Elasticity body = coupon({.young = 100, .retardation = 0.5});
  body.material(where([](const Point& x) { return x.x() > 0.5; }), {.young = 50});
  body.traction("right", {1, 0});
  Solver solver;
  const auto check = [](const Solution& step) {
    CHECK_THAT(step.value(8).x(), close_to(0.01 - 0.005 * std::expm1(-step.time / 0.5), 1e-3));
    CHECK_THAT(step.stress(0)(0, 0), close_to(1, 1e-8));
    CHECK_THAT(step.reactions[0].force.x(), close_to(-1, 1e-8));
    CHECK(std::abs(step.energy.imbalance()) < 1e-3 * step.energy.work);
  };
  CHECK(body.solve_steps({.count = 40, .on_step = check}, {}, solver).converged());
  CHECK(solver.setups() == 1);
}

TEST_CASE("the viscous stress does not overshoot where a ramp ends", "[time][quick]") {
  Elasticity body = coupon({.young = 100, .retardation = 2});
  body.fix("right", Axis::x, [](const Point&, double t) { return 0.01 * std::min(t, 0.5); });
  const auto check = [](const Solution& step) {
    CHECK_THAT(step.reactions[2].force.x(), close_to(step.time < 0.55 ? step.time + 2 : 0.5, 1e-8));
  };
  CHECK(body.solve_steps({.on_step = check}).converged());
}

TEST_CASE("friction of the velocity weakens with the speed, whatever the step", "[time]") {
  for (const int count : {10, 40}) {
    Elasticity body = elastic(unit_mesh("squares", 2), {.young = 1e5});
    body.fix("top", {0, -1e-4});
    body.contact("bottom", {.obstacle = half_space({0, 0, 0}, {0, 1, 0}),
                            .friction = on_velocity(coulomb(0.3, 0.1, 2)),
                            .move = {[](const Point&, double t) { return t * t / 4; }, 0}});
    check_refused([&] { body.solve(); }, {"velocity", "static"});
    const Point force = body.solve_steps({.count = count}).contact_force();
    CHECK_THAT(force.x() / force.y(), close_to(0.1 + 0.2 * std::exp(-1), 1e-4));
  }
}

TEST_CASE("heat decays at its rate, and a non-monotone sink keeps the order", "[time]") {
  const auto mode = [](const Point& x) { return std::sin(std::numbers::pi * x.x()); };
  const auto sink = [](double u) { return 3 * u * std::exp(-4 * u * u); };
  Diffusion rod{Lagrange(square_mesh({48, 1}), 2)};
  rod.fix(on({"left", "right"}));
  rod.capacity(std::numbers::pi * std::numbers::pi);
  rod.initial(mode);
  rod.domain_law(custom_law(
      {.value = [](double u) { return -3 * std::exp(-4 * u * u) / 8; }, .derivative = sink}));
  rod.source([&](const Point& x, double t) { return sink(std::exp(-t) * mode(x)); });
  const auto error = [&](int count) {
    return std::abs(rod.solve_steps({.count = count}).value(24).x() - std::exp(-1));
  };
  CHECK(error(32) < 2e-4);
  CHECK_THAT(std::log2(error(64) / error(128)), near(2, 0.2));
}

TEST_CASE("bad data of time are refused by name", "[time][quick]") {
  check_refused([] { coupon({.young = 1, .density = -1}); }, {"density", "negative"});
  check_refused([] { coupon({.young = 1, .retardation = -1}); }, {"retardation", "negative"});
  check_refused([] { coupon({.young = 1, .relaxation = {{0.5, -1}}}); }, {"time", "relaxation"});
  check_refused([] { coupon({.young = 1, .relaxation = {{0.5, 1}, {0.5, 2}}}); },
                {"shares", "less than 1"});
  check_refused([] { coupon({.young = 1}).solve_steps({.dynamic = true}); }, {"density"});
  const Elasticity viscous = coupon({.young = 1, .retardation = 1}, "triangles");
  check_refused([&] { viscous.solve(); }, {"retardation", "static"});
  check_refused([&] { viscous.problem(); }, {"retardation", "static"});
  check_refused([&] { estimate_error(viscous, viscous.solve_steps({.count = 1})); }, {"static"});
  CHECK_FALSE(check_uniqueness(viscous).guaranteed);
  Elasticity body = coupon({.young = 1, .density = 1});
  body.initial_velocity({1, 0});
  check_refused([&] { body.solve_steps({}); }, {"velocity", "dynamic"});
}
