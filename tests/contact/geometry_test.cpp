#include <numbers>

#include "support/testing.hpp"

namespace {

constexpr std::array both_dimensions{"triangles", "tetrahedra"};

/// A 4 × 1 block, in 3D one cell deep and in plane strain. Its height is the last axis.
struct Strip {
  explicit Strip(const std::string& kind)
      : d(kind == "tetrahedra" ? 3 : 2),
        up(Point::Unit(d - 1)),
        body(elastic(
            d == 3 ? tetrahedron_mesh({40, 1, 6}, {4, 1, 1}) : triangle_mesh({40, 6}, {4, 1}),
            {.young = 1000, .poisson = 0.3})) {
    if (d == 3) body.fix(on({"front", "back"}), Axis::y);
  }

  /// The distance to a cylinder.
  Field roller(double x, double height, double radius) const {
    return [=, d = d](const Point& p) { return std::hypot(p.x() - x, p[d - 1] - height) - radius; };
  }

  Solution indented(const Contact& contact, const VectorField& base = {0, 0, 0}, int steps = 1) {
    body.fix("bottom", base);
    body.contact("top", contact);
    Solution solution = body.solve_steps({.count = steps});
    INFO(solution.result.message);
    REQUIRE(solution.converged());
    return solution;
  }

  int d;
  Point up;
  Elasticity body;
};

Mesh disc_mesh(const Point& centre, double radius, int cells) {
  return square_mesh({cells, cells}, {2, 2}).transformed([=](const Point& p) -> Point {
    const Point q = p - Point(1, 1, 0);
    return centre + radius * Point(q.x() * std::sqrt(1 - q.y() * q.y() / 2),
                                   q.y() * std::sqrt(1 - q.x() * q.x() / 2), 0);
  });
}

}  // namespace

TEST_CASE("sliding and approach of any size leave an indentation as it is", "[contact]") {
  for (const char* kind : both_dimensions) {
    CAPTURE(kind);
    const Strip strip(kind);
    const Solution plain = Strip(kind).indented({.obstacle = strip.roller(2, 5.98, 5)});
    CHECK(plain.warnings.empty());
    const auto check = [&](const Solution& other) {
      CHECK((other.contact_force() - plain.contact_force()).norm() <
            1e-6 * plain.contact_force().norm());
      CHECK_THAT(other.zones[0].max_pressure, close_to(plain.zones[0].max_pressure, 1e-6));
    };
    check(Strip(kind).indented({.obstacle = [&](const Point& x) {
      return std::pow(x.x() - 2, 2) + std::pow(x[strip.d - 1] - 5.98, 2) - 25;
    }}));
    for (const int steps : {1, 5}) {
      for (const Point& way : {Point(-1, 0, 0), Point(-60, 0, 0), Point(30 * strip.up)}) {
        const VectorField base = [=](const Point&, double t) -> Point { return t * way; };
        check(Strip(kind).indented(
            {.obstacle = strip.roller(2 + way.x(), 5.98 + way.dot(strip.up), 5)}, base, steps));
      }
    }
  }
}

TEST_CASE("an obstacle with the wrong sign is refused", "[contact][quick]") {
  for (const char* kind : both_dimensions) {
    const Mesh mesh = unit_mesh(kind, 2);
    const int up = mesh.dimension() - 1;
    const auto refused = [&](const Selection& part, const Field& obstacle) {
      Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.3});
      body.fix("left");
      body.contact(part, {.obstacle = obstacle});
      check_refused([&] { body.solve(); }, {"positive outside"});
    };
    refused("top", [=](const Point& x) { return x[up] - 0.98 - std::pow(x.x() - 0.5, 2) / 10; });
    refused("bottom", [=](const Point& x) { return -x[up]; });
    refused("bottom", [=](const Point& x) { return -x[up] - 3; });
    refused({}, ball({0.5, 0.5, 0.5 * (up - 1)}, 2));
    refused("top", -1.0);
  }
}

TEST_CASE("a moving or turning obstacle drags the body", "[contact]") {
  for (const char* kind : both_dimensions) {
    CAPTURE(kind);
    const Strip strip(kind);
    const auto way = [&](double t) -> Point {
      return 1.25 * std::max(0.0, t - 0.2) * Point::UnitX() -
             0.02 * std::min(1.0, 5 * t) * strip.up;
    };
    const auto check_dragged = [&](const Solution& solution, double sense) {
      CHECK_THAT(solution.contact_force().x(),
                 close_to(-0.3 * sense * solution.contact_force().dot(strip.up), 0.05));
      CHECK(count_state(solution, ContactState::stick) == 0);
      CHECK(solution.warnings.empty());
    };
    const Field roller = strip.roller(1.5, 6, 5);
    const Solution moved =
        Strip(kind).indented({.obstacle = roller,
                              .friction = coulomb(0.3),
                              .move = [&](const Point&, double t) { return way(t); }},
                             {0, 0, 0}, 20);
    check_dragged(moved, 1);
    CHECK_THAT(moved.energy.work, close_to(moved.energy.strain + moved.energy.dissipated, 0.05));
    CHECK(warns(Strip(kind).indented(
                    {.obstacle = [&](const Point& x, double t) { return roller(x - way(t)); },
                     .friction = coulomb(0.3)},
                    {0, 0, 0}, 20),
                "move"));
    for (const double angle : {0.1, -2 * std::numbers::pi}) {
      const Turn spin{angle, Point(2, 0, 0) + 5.98 * strip.up,
                      strip.d == 2 ? Point(0, 0, 1) : Point(0, -1, 0)};
      check_dragged(
          Strip(kind).indented(
              {.obstacle = strip.roller(2, 5.98, 5), .friction = coulomb(0.3), .turn = spin}),
          std::copysign(1.0, angle));
    }
  }
}

TEST_CASE("friction does not take an approach for slip", "[contact]") {
  const auto pressed = [](double gap, int steps) {
    Strip strip("triangles");
    strip.body.fix("bottom", {0, [=](const Point&, double t) { return (gap + 0.02) * t; }});
    strip.body.contact("top", {.obstacle = strip.roller(2, 6 + gap, 5), .friction = coulomb(0.5)});
    return steps > 0 ? strip.body.solve_steps({.count = steps}) : strip.body.solve();
  };
  const Solution near_by = pressed(0, 1);
  const Solution afar = pressed(2, 3);
  CHECK(afar.warnings.empty());
  CHECK_THAT(afar.contact_force().y(), close_to(near_by.contact_force().y(), 2e-3));
  CHECK(count_state(afar, ContactState::stick) == count_state(near_by, ContactState::stick));
  CHECK(warns(pressed(2, 0), "approach"));
}

TEST_CASE("each face of a corner has its own pressure", "[contact][quick]") {
  for (const char* kind : both_dimensions) {
    const Mesh mesh = unit_mesh(kind, 3);
    const int d = mesh.dimension();
    const Field walls = [=](const Point& x) { return std::min({x.x(), x.y(), x[d - 1]}); };
    for (const Contact& contact :
         {Contact{.gap = 0}, Contact{.bilateral = true}, Contact{.obstacle = walls},
          Contact{.obstacle = walls,
                  .compliance = piecewise_linear({{-1, 0}, {0, 0}, {1, 1000}})}}) {
      CAPTURE(kind, !!contact.obstacle, !!contact.compliance, contact.bilateral);
      Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.3});
      body.pressure("top", 10);
      body.pressure("right", 1);
      if (d == 3) body.pressure("back", 4);
      body.contact(d == 2 ? on({"bottom", "left"}) : on({"bottom", "left", "front"}), contact);
      const Solution solution = solved(body);
      const Point pressures = d == 2 ? Point(1, 10, 0) : Point(1, 4, 10);
      for (const ContactPoint& point : solution.contact)
        CHECK_THAT(point.pressure, close_to(-point.normal.dot(pressures), 1e-7));
      CHECK((solution.value(0) + (contact.compliance ? 1e-3 : 0) * pressures).norm() < 1e-10);
      CHECK(std::ranges::count(solution.contact, 0, &ContactPoint::node) == d);
      CHECK(solution.warnings.empty());
    }
  }
}

TEST_CASE("the corner angle tells an edge from a curve", "[contact][quick]") {
  const Mesh roof(2, {{-1, 0.25, 0}, {0, 0, 0}, {1, 0.25, 0}, {0, 1, 0}},
                  {{0, 1, 3}, {1, 2, 3}});  // bent by 28°
  for (const double angle : {40, 20}) {
    Elasticity body = elastic(roof, {.young = 1});
    body.fix(at({0, 1, 0}), {0, -0.01});
    body.contact(where([](const Point& x) { return x.y() < 0.2; }),
                 {.gap = 0, .corner_angle = angle});
    CHECK(solved(body).contact.size() == (angle == 40 ? 3 : 4));
  }
}

TEST_CASE("an obstacle may be two plates", "[contact][quick]") {
  for (const char* kind : both_dimensions) {
    Elasticity body = elastic(unit_mesh(kind, 2), {.young = 1000, .poisson = 0.3});
    const int up = body.mesh().dimension() - 1;
    body.contact(
        {}, {.obstacle = [=](const Point& x) { return std::min(x[up] - 0.005, 0.995 - x[up]); }});
    for (const ContactPoint& point : solved(body).contact) {
      const bool middle = point.position[up] == 0.5;
      CHECK_THAT(point.pressure, near(middle ? 0 : up == 1 ? 10 / 0.91 : 10, 1e-7));
      CHECK_THAT(point.penetration, near(middle ? -0.495 : 0, 1e-9));
    }
  }
}

TEST_CASE("a thin obstacle stops a body as a thick one does", "[contact]") {
  for (const char* kind : both_dimensions) {
    const int up = Strip(kind).d - 1;
    const double force = Strip(kind)
                             .indented({.obstacle = [=](const Point& x) { return 0.95 - x[up]; }})
                             .contact_force()[up];
    for (const double thickness : {1e-5, 0.01, 0.04}) {
      for (const Point& sideways : {Point(0, 0, 0), Point(2, 0, 0)}) {
        CAPTURE(kind, thickness, sideways.x());
        const Field plate = [=](const Point& x) {
          return std::abs(x[up] - 1 - thickness / 2) - thickness / 2;
        };
        const Point way = sideways - 0.05 * Point::Unit(up);
        const VectorField back = [=](const Point&, double t) -> Point { return -t * way; };
        const Solution pressed = Strip(kind).indented({.obstacle = plate, .move = way});
        CHECK_THAT(pressed.contact_force()[up], close_to(force, 1e-7));
        CHECK_THAT(Strip(kind).indented({.obstacle = plate}, back, 2).contact_force()[up],
                   close_to(force, 1e-7));
      }
    }
  }
}

TEST_CASE("a body does not fall through a part whose function is steep", "[contact][quick]") {
  for (const char* kind : both_dimensions) {
    Elasticity body = elastic(unit_mesh(kind, 2), {.young = 1000, .poisson = 0.3});
    const int up = body.mesh().dimension() - 1;
    body.body_force(Point(-Point::Unit(up)));
    body.contact("bottom", {.obstacle = [=](const Point& x) {
                   return std::min(100 * (std::abs(x[up] + 0.3) - 0.02), x[up] + 1);
                 }});
    CHECK_THAT(solved(body).value(0)[up], near(-0.28, 1e-8));
  }
}

TEST_CASE("an obstacle that has passed between the nodes is reported", "[contact]") {
  for (const char* kind : both_dimensions) {
    Strip strip(kind);
    CHECK(warns(strip.indented(
                    {.obstacle = strip.roller(2.05, 1.01, 0.01), .move = Point(-0.05 * strip.up)}),
                "lies in the body"));
  }
}

TEST_CASE("a flat punch pushes the nodes at its rim down", "[contact]") {
  for (const char* kind : both_dimensions) {
    const Strip strip(kind);
    const Solution punched = Strip(kind).indented({.obstacle = [&](const Point& x) {
      return std::max(std::abs(x.x() - 2) - 0.505, 0.97 - x[strip.d - 1]);
    }});
    Strip plain(kind);
    plain.body.fix("bottom");
    plain.body.fix({"top", [](const Point& x) { return std::abs(x.x() - 2) < 0.5; }},
                   strip.d == 2 ? Axis::y : Axis::z, -0.03);
    CHECK(distance(punched.result.u, solved(plain.body).result.u) < 1e-8);
  }
}

TEST_CASE("a disc that is dropped off-centre in a bowl ends at the bottom", "[contact]") {
  for (const auto& [x, held] : {std::pair{0.5, true}, {2.0, true}, {-3.2, true}, {2.0, false}}) {
    CAPTURE(x, held);
    const Point centre(x, -1, 0);
    Elasticity disc = elastic(disc_mesh(centre, 1, 16), {.young = 1000, .poisson = 0.3});
    disc.body_force({0, -1});
    if (held) disc.hold_rotation();
    disc.contact({}, {.obstacle = cavity({0, 0, 0}, 5)});
    const Solution solution = solved(disc);
    const Point rest = centre + Probe(solution)(centre);
    CHECK_THAT(rest.x(), near(0, held ? 1e-3 : 0.02));
    CHECK_THAT(rest.y(), near(-4, 0.02));
    CHECK((solution.contact_force() - Point(0, disc.mesh().measure(), 0)).norm() < 1e-8);
    for (const ContactPoint& point : solution.contact)
      CHECK((point.position + point.displacement).norm() < 5 + 1e-9);
  }
}

TEST_CASE("a plane takes one pass", "[contact][quick]") {
  const auto effort = [](const Contact& contact) {
    Elasticity body = elastic(triangle_mesh({8, 8}), {.young = 1000, .poisson = 0.3});
    body.fix("top", {0.5, [](const Point& x) { return -0.2 - 0.02 * x.x() + 0.01; }});
    body.contact("bottom", contact);
    return solved(body).result.iterations();
  };
  CHECK(effort({.obstacle = [](const Point& x) { return std::sinh(x.y() + 0.2); }}) ==
        effort({.gap = 0.2}));
}

TEST_CASE("contact may be given on a group of nodes", "[contact][quick]") {
  for (const char* kind : both_dimensions) {
    Mesh mesh = unit_mesh(kind, 3);
    Group feet{"feet"};
    Group corners{"corners"};
    for (int node = 0; node < mesh.node_count(); ++node) {
      const Point& x = mesh.point(node);
      if (x[mesh.dimension() - 1] > 0) continue;
      feet.members.push_back(node);
      if (x.x() == std::round(x.x()) && x.y() == std::round(x.y())) corners.members.push_back(node);
    }
    mesh.add_group(feet);
    mesh.add_group(corners);
    const Point up = Point::Unit(mesh.dimension() - 1);
    for (const Group& group : {feet, corners}) {
      Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.3});
      body.pressure("top", 2);
      body.contact(group.name, {.obstacle = half_space({0, 0, 0}, up)});
      const Solution solution = solved(body);
      CHECK(solution.contact.size() == group.members.size());
      CHECK((solution.zones[0].force - 2 * up).norm() < 1e-9);
      if (group.name == "feet") CHECK_THAT(solution.zones[0].max_pressure, close_to(2, 1e-9));
    }
  }
}

TEST_CASE("adaptivity finds an obstacle between nodes, in any step", "[adaptivity]") {
  for (const std::string kind : {"squares", "tetrahedra"}) {
    const int d = kind == "squares" ? 2 : 3;
    const Point centre = d == 2 ? Point(0.43, 1.095, 0) : Point(0.43, 0.55, 1.095);
    const auto pose = [&](const Mesh& mesh) {
      Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.3});
      body.fix("bottom");
      body.contact("top",
                   {.obstacle = ball(centre, 0.1), .move = [=](const Point&, double t) -> Point {
                      return 0.1 * std::abs(2 * t - 1) * Point::Unit(d - 1);
                    }});
      return body;
    };
    // In 2D so small a ball presses as a corner does.
    CHECK(warns(pose(unit_mesh(kind, 3)).solve_steps({.count = 1, .end = 0.5}),
                d == 2 ? "unresolved" : "between its nodes"));
    double force = 0;
    const auto record = [&](const Solution& step) {
      force = step.time == 0.5 ? -step.contact_force()[d - 1] : force;
    };
    const AdaptiveResult result = solve_adaptively(
        unit_mesh(kind, 3), pose,
        {.tolerance = 0.05, .max_unknowns = 12'000, .steps = Steps{.count = 2, .on_step = record}});
    CHECK(result.estimate.relative > 0.01);
    // In 3D, Hertz's force on a half-space.
    CHECK_THAT(
        force,
        close_to(d == 2 ? 1.65 : 4.0 / 3 * 1000 / 0.91 * std::sqrt(0.1) * std::pow(0.005, 1.5),
                 d == 2 ? 0.02 : 0.15));
  }
}
