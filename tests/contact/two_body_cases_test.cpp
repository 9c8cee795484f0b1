#include "support/bodies.hpp"

TEST_CASE("a steel roller on aluminium has Hertz's pressure", "[bodies][outside]") {
  const Mesh block = square_mesh({70, 30}).transformed([](const Point& unit) {
    return Point(200 * std::sinh(5 * (2 * unit.x() - 1)) / std::sinh(5),
                 -200 * std::sinh(5 * (1 - unit.y())) / std::sinh(5), 0);
  });
  const Mesh mesh = stacked(translated(block, {0, 1, 0}), half_disc(50, {60, 24}, 3.5));
  for (const bool upper_is_on : {false, true}) {
    Elasticity body(Vem(mesh), {.young = 70000, .poisson = 0.3});
    body.material("upper", {.young = 210000, .poisson = 0.3});
    body.fix("lower.bottom");
    body.pressure("upper.top", 350);
    add_interface(body, {}, upper_is_on);
    const Solution solution = solved(body);
    check_outside("roller_peak", solution.zones[0].max_pressure, 3585.4, 0.02);
    check_outside("roller_width", hertz_width(solution), 6.2146, 0.02);
    CHECK((solution.reactions[0].force - Point(0, 35000, 0)).norm() < 1e-9 * 35000);
    check_no_warning(solution);
  }
}

TEST_CASE("a shrink fit has Lamé's pressure", "[bodies][outside]") {
  for (const int order : {1, 2}) {
    for (const bool meshed : {false, true}) {
      for (const Plane plane : {Plane::stress, Plane::strain}) {
        CAPTURE(order, meshed, plane);
        const Mesh mesh = join(
            {{"shaft", annulus(0, meshed ? 20.01 : 20, 53, 6)}, {"hub", annulus(20, 40, 64, 10)}});
        Elasticity fit(Lagrange(mesh, order), {.young = 210000, .poisson = 0.3, .plane = plane});
        fit.contact("shaft.rim",
                    {.against = "hub.bore", .clearance = meshed ? Field() : Field(-0.01)});
        const Solution solution = solved(fit);
        double worst = 0;
        for (const ContactPoint& point : solution.contact)
          worst = std::max(
              worst, std::abs(point.pressure / (plane == Plane::stress ? 39.375 : 43.269) - 1));
        CHECK(worst < 0.02);
        if (plane == Plane::stress)
          note_outside("shrink_fit", solution.zones[0].max_pressure, 39.375);
        check_no_warning(solution);
      }
    }
  }
}

TEST_CASE("a shaft that spins in its hub keeps its slipping torque", "[bodies][outside]") {
  const Mesh mesh = join({{"shaft", annulus(0, 20, 53, 6)}, {"hub", annulus(20, 40, 64, 10)}});
  for (const double angle : {1e-3, 0.05}) {
    Elasticity fit(Lagrange(mesh), {.young = 210000, .poisson = 0.3, .plane = Plane::stress});
    // The core and the rim have the radial strains of Lamé's solution.
    fit.fix({"shaft", [](const Point& x) { return x.norm() < 10; }}, [&](const Point& x) -> Point {
      return -39.375 * 0.7 / 210000 * x + angle * Point(-x.y(), x.x(), 0);
    });
    fit.fix("hub.rim", [](const Point& x) -> Point { return 39.375 * 2 / 3 / 210000 * x; });
    fit.contact("shaft.rim", {.friction = coulomb(0.2), .against = "hub.bore", .clearance = -0.01});
    double torque = 0;
    for (const ContactPoint& point : solved(fit).contact)
      torque -= point.position.cross(point.force()).z();
    check_outside("torque", torque, 2 * std::numbers::pi * 400 * 0.2 * 39.375, 0.02);
  }
}

TEST_CASE("two cylinders stick and slip as Cattaneo and Mindlin say", "[bodies][outside]") {
  const Mesh lower =
      half_disc(8, {130, 36}, 4).transformed([](const Point& x) -> Point { return -x; });
  Elasticity body(Vem(join({{"lower", lower}, {"upper", half_disc(8, {150, 40}, 4)}})),
                  {.young = 200, .poisson = 0.3});
  // Both get the same load. The shear comes with the couple that keeps a cylinder from rolling.
  body.traction(on({"upper.top", "lower.top"}), [](const Point& x, double t) {
    const double shear = 0.936 * std::max(0.0, t - 1);
    const double side = x.y() > 0 ? 1 : -1;
    return Point(side * shear / 16,
                 -side * 10 * std::min(t, 1.0) / 16 + shear * 8 * x.x() * 12 / 4096, 0);
  });
  body.contact("upper.bottom", {.friction = coulomb(0.2), .against = "lower.bottom"});
  const Solution solution = body.solve_steps({.count = 4, .end = 2});
  REQUIRE(solution.converged());
  constexpr double a = 0.6808;
  constexpr double c = 0.4965;
  const double peak = 20 / (std::numbers::pi * a);
  check_outside("mindlin_width", hertz_width(solution), a, 0.02);
  CHECK_THAT(solution.zones[0].max_pressure, close_to(peak, 0.02));

  double worst = 0;
  for (const ContactPoint& point : solution.contact) {
    const double x = std::abs(point.position.x());
    const auto root = [x](double width) { return std::sqrt(std::max(0.0, width * width - x * x)); };
    if (x < 0.8 * c || (x > 1.1 * c && x < 0.9 * a))
      worst =
          std::max(worst, std::abs(-point.friction.x() / (0.2 * peak) - (root(a) - root(c)) / a));
    if (std::abs(x / c - 1) > 0.02) CHECK((point.state == ContactState::stick) == (x < c));
  }
  CHECK(worst < 0.02);
  note_outside("mindlin_shear", worst, 0);

  check_no_warning(solution);
}

TEST_CASE("a wedge is pushed uphill by the force that statics gives", "[bodies][outside]") {
  const auto sloped = [](const Mesh& mesh, bool top) {
    return mesh.transformed([top](const Point& x) {
      return Point(x.x(), x.y() + 0.1 * x.x() * (top ? x.y() + 1 : 1 - x.y()), 0);
    });
  };
  const Mesh mesh =
      join({{"lower", sloped(translated(square_mesh({17, 4}, {4, 1}), {-1, -1, 0}), true)},
            {"upper", sloped(square_mesh({9, 4}, {2, 1}), false)}});
  for (const bool upper_is_on : {false, true}) {
    Elasticity body(Lagrange(mesh), {.young = 1e5, .poisson = 0.3});
    body.fix("lower.bottom");
    body.body_force({0, -1}, "upper");
    body.fix("upper.left", Axis::x, [](const Point&, double t) { return 0.6 * t; });
    add_interface(body, {.friction = coulomb(0.3)}, upper_is_on);
    const auto check = [](const Solution& step) {
      check_outside("wedge", step.reactions[1].force.x() / 1.8, 0.412371, 1e-5);
    };
    CHECK(body.solve_steps({.count = 3, .on_step = check}).converged());
  }
}

TEST_CASE("a die irons a slab with a steady force", "[bodies][outside]") {
  const Mesh mesh = join({{"lower", translated(square_mesh({120, 8}, {12, 1}), {-5, -1, 0})},
                          {"upper", translated(half_disc(4, {46, 10}, 2), {0, 0, 0})}});
  for (const bool upper_is_on : {false, true}) {
    CAPTURE(upper_is_on);
    Elasticity body(Vem(mesh), {.young = 100, .poisson = 0.3});
    body.material("upper", {.young = 300, .poisson = 0.3});
    body.fix("lower.bottom");
    body.fix("upper.top",
             [](const Point&, double t) { return Point(0.13 * std::max(0.0, t - 1), -0.08, 0); });
    add_interface(body, {.friction = coulomb(0.2)}, upper_is_on);
    std::vector<double> forces;
    const auto record = [&](const Solution& step) {
      if (step.time < 3) return;
      forces.push_back(std::abs(step.contact_force().y()));
      for (const ContactPoint& point : step.contact)
        CHECK_THAT(point.friction.norm(), near(0.2 * point.pressure, 1e-8));
    };
    const Solution last = body.solve_steps({.count = 18, .end = 18, .on_step = record});
    REQUIRE(last.converged());
    CHECK(std::ranges::max(forces) / std::ranges::min(forces) < 1.01);
    note_outside("ironing", std::ranges::max(forces) / std::ranges::min(forces), 1);
    CHECK_THAT(last.energy.dissipated, close_to(0.2 * forces.back() * 2.21, 0.03));
    check_no_warning(last);
  }
}

TEST_CASE("two spheres have Hertz's pressure in axisymmetry", "[bodies][outside]") {
  constexpr double a = 0.02;
  const double force = 4 * (500 / 0.91) * a * a * a / (3 * 0.5);
  const double peak = 3 * force / (2 * std::numbers::pi * a * a);
  for (const Family& family : {Family{"squares"}, {"triangles", 2}}) {
    CAPTURE(family);
    const auto cap = [&](int n, double up) {
      return box_mesh(family.cells, {n, n, 1}).quadratic().transformed([up](const Point& unit) {
        const double r = 0.7 * std::sinh(6 * unit.x()) / std::sinh(6);
        const double depth = std::sinh(6 * unit.y()) / std::sinh(6);
        return Point(r, up * ((1 - depth) * (1 - std::sqrt(1 - r * r)) + depth), 0);
      });
    };
    const int n = family.order == 1 ? 50 : 24;
    Elasticity balls = family.body(join({{"lower", cap(n, -1)}, {"upper", cap(n + 5, 1)}}),
                                   {.young = 1000, .poisson = 0.3, .plane = Plane::axisymmetric});
    balls.fix("lower.top");
    balls.pressure("upper.top", force / (std::numbers::pi * 0.49));
    balls.contact("upper.bottom", {.against = "lower.bottom"});
    const Solution solution = solved(balls);
    double worst = 0;
    for (const ContactPoint& point : solution.contact) {
      const double r = point.position.x() / a;
      if (r < 0.7) worst = std::max(worst, std::abs(point.pressure / peak - std::sqrt(1 - r * r)));
    }
    CHECK(worst < 0.02);
    note_outside("two_spheres", worst, 0);
    check_no_warning(solution);
  }
}

TEST_CASE("two meshes of one circle fit without force", "[bodies]") {
  for (const int order : {1, 2}) {
    Elasticity fit(
        Lagrange(join({{"shaft", annulus(0, 20, 23, 3)}, {"hub", annulus(20, 40, 32, 3)}}), order),
        {.young = 210000, .poisson = 0.3});
    fit.fix("hub.rim");
    fit.contact("shaft.rim", {.against = "hub.bore"});
    CHECK(solved(fit).zones[0].max_pressure < 1e-6);
  }
}

TEST_CASE("a frictionless journal bears its load without spinning", "[bodies]") {
  Elasticity bearing(
      Lagrange(join({{"shaft", annulus(0, 20, 29, 3)}, {"hub", annulus(20, 40, 40, 3)}})),
      {.young = 210000, .poisson = 0.3});
  bearing.fix("hub.rim");
  bearing.body_force({0.3, -1}, "shaft");
  bearing.contact("shaft.rim", {.against = "hub.bore"});
  const Solution solution = solved(bearing);
  const double area = 29 * 200 * std::sin(2 * std::numbers::pi / 29);
  CHECK((solution.contact_force() - area * Point(-0.3, 1, 0)).norm() < 1e-6 * area);
  CHECK(solution.result.u.cwiseAbs().maxCoeff() < 0.02);
}

TEST_CASE("a tie that reaches only a part of its surfaces says so", "[bodies][quick]") {
  const Mesh wedge = square_mesh({8, 2}).transformed(
      [](const Point& x) { return Point(x.x(), x.y() + 0.12 * x.x(), 0); });
  Elasticity body(Lagrange(stacked(square_mesh({9, 2}), wedge)), {.young = 1});
  body.fix("lower.bottom");
  add_interface(body, {.tied = true});
  CHECK(warns(solved(body), "only a part"));
}
