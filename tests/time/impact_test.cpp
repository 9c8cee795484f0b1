#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace {

Mesh bar_from(double start, int cells) {
  return square_mesh({cells, 1}, {10, 1}).transformed([=](const Point& x) -> Point {
    return x + Point(start, 0, 0);
  });
}

const Material& bar_material() {
  static const Material material{.young = 900, .density = 1};
  return material;
}

Field floor_at(double height) {
  return half_space({0, height, 0}, {0, 1, 0});
}

}  // namespace

TEST_CASE("a bar's impact has the exact pressure, and keeps its energy", "[time][outside]") {
  Elasticity bar(Lagrange(bar_from(5, 100), 1), bar_material());
  bar.contact("left", {.obstacle = half_space({0, 0, 0}, {1, 0, 0})});
  bar.initial_velocity({-10, 0});
  double worst = 0;
  const auto check = [&](const Solution& step) {
    const double pressure = step.contact_force().x();
    if (step.time > 0.6 && step.time < 1.05) worst = std::max(worst, std::abs(pressure / 300 - 1));
    if (step.time > 0.6 && step.time < 1.05) note_outside("impact", pressure, 300);
    if (step.time < 0.499 || step.time > 1.2) CHECK(pressure == 0);
  };
  Solver solver;
  const Solution last =
      bar.solve_steps({.count = 600, .end = 1.5, .on_step = check, .dynamic = true}, {}, solver);
  REQUIRE(last.converged());
  CHECK(worst < 0.02);
  CHECK_THAT(last.energy.kinetic + last.energy.strain, close_to(500, 0.005));
  CHECK(last.energy.strain < 0.02 * 500);
  CHECK(last.warnings.empty());
  CHECK(solver.setups() == 1);
}

TEST_CASE("two equal bars exchange their velocities", "[time]") {
  const Mesh mesh = join({{"a", bar_from(-11, 60)}, {"b", bar_from(0, 60)}});
  Elasticity bars(Lagrange(mesh, 1), bar_material());
  bars.contact("a.right", {.against = "b.left"});
  bars.initial_velocity({10, 0}, "a");
  double impulse = 0;
  const auto add = [&](const Solution& step) { impulse -= step.contact_force().x() / 300; };
  const Solution last = bars.solve_steps({.count = 300, .on_step = add, .dynamic = true});
  REQUIRE(last.converged());
  CHECK_THAT(impulse, close_to(100, 0.01));
  CHECK_THAT(last.energy.kinetic + last.energy.strain, close_to(500, 0.005));
  const Eigen::Map<const Matrix> velocities(last.velocity.data(), 2, mesh.node_count());
  CHECK_THAT(velocities.row(0).head(mesh.node_count() / 2).mean(), near(0, 0.15));
  CHECK_THAT(velocities.row(0).tail(mesh.node_count() / 2).mean(), near(10, 0.15));
}

TEST_CASE("a disc keeps its energy over ten bounces", "[time]") {
  const Mesh mesh = square_mesh({10, 10}, {2, 2}).transformed([](const Point& p) {
    const Point x = p - Point(1, 1, 0);
    return Point(x.x() * std::sqrt(1 - x.y() * x.y() / 2), x.y() * std::sqrt(1 - x.x() * x.x() / 2),
                 0);
  });
  Elasticity disc(Vem(mesh), {.young = 1e4, .poisson = 0.3, .density = 1});
  disc.body_force({0, -10});
  disc.contact("bottom", {.obstacle = floor_at(-1.1)});
  int bounces = 0;
  double landed = -1;
  double worst = 0;
  const auto count = [&](const Solution& step) {
    worst = std::max(worst, std::abs(step.energy.imbalance()));
    if (step.contact_force().y() == 0) return;
    bounces += step.time > landed + 0.1 ? 1 : 0;
    landed = step.time;
  };
  CHECK(disc.solve_steps({.count = 1000, .end = 4, .on_step = count, .dynamic = true}).converged());
  CHECK(bounces >= 10);
  CHECK(worst < 0.02 * mesh.measure());
}

TEST_CASE("a body falls exactly, whatever its elements", "[time]") {
  const Material material{.young = 1e4, .poisson = 0.3, .density = 2};
  const Material revolved{.young = 1e4, .plane = Plane::axisymmetric, .density = 2};
  for (Elasticity body : {Elasticity(Vem(voronoi_mesh(9), 3), material),
                          Elasticity(Lagrange(triangle_mesh({2, 2}), 2), revolved),
                          Elasticity(Lagrange(tetrahedron_mesh({2, 2, 2}), 2), material)}) {
    const int up = body.mesh().dimension() - 1;
    body.body_force(Point(-20 * Point::Unit(up)));
    body.contact("bottom", {.obstacle = half_space(-9 * Point::Unit(up), Point::Unit(up))});
    const Solution last = body.solve_steps({.count = 5, .dynamic = true});
    CHECK_THAT(last.value(0)[up], close_to(-5, 1e-7));
    CHECK_THAT(last.velocity[up], close_to(-10, 1e-6));
    CHECK_THAT(last.energy.kinetic, close_to(last.energy.work, 1e-7));
  }
}

TEST_CASE("friction stops a sliding block after the right distance", "[time]") {
  Elasticity block(Vem(square_mesh({6, 2}, {3, 0.5})),
                   {.young = 1e5, .density = 1, .retardation = 1e-3});
  block.body_force({0, -10});
  block.contact("bottom", {.obstacle = floor_at(0), .friction = coulomb(0.2)});
  block.initial_velocity({2, 0});
  const Solution last = block.solve_steps({.count = 150, .end = 1.5, .dynamic = true});
  CHECK_THAT(last.value(0).x(), close_to(1, 0.005));
  CHECK_THAT(last.energy.dissipated, close_to(3, 0.01));
  CHECK(std::abs(last.energy.imbalance()) < 0.01 * last.energy.initial);
}

TEST_CASE("a support that shakes a body feels its mass", "[time][quick]") {
  Elasticity body(P1(triangle_mesh({2, 2})), {.young = 1e7, .density = 3, .retardation = 0.01});
  body.fix("bottom", {0, [](const Point&, double t) { return t * t; }});
  const Solution last = body.solve_steps({.count = 30, .dynamic = true});
  CHECK_THAT(last.reactions[0].force.y(), close_to(6, 0.01));
  CHECK_THAT(last.energy.kinetic, close_to(6, 0.01));
}

TEST_CASE("a stiff body on a shaker feels its acceleration without ringing", "[time]") {
  for (const double retardation : {0.0, 1.0}) {
    Elasticity body(P1(triangle_mesh({2, 2})),
                    {.young = 1e5, .density = 1, .retardation = retardation});
    body.fix("bottom", {0, [](const Point&, double t) { return t - std::sin(t); }});
    const auto check = [](const Solution& step) {
      CHECK_THAT(step.reactions[0].force.y(),
                 near(std::sin(step.time), step.time < 2 ? 0.06 : 0.02));
    };
    const Solution last = body.solve_steps(
        {.count = 100, .end = 4 * std::numbers::pi, .on_step = check, .dynamic = true});
    CHECK_THAT(last.energy.work, near(0, 0.02));  // its peak is 2
  }
}

TEST_CASE("a stiff body on a lift or a belt feels its acceleration without ringing", "[time]") {
  const int axis = GENERATE(0, 1);
  CAPTURE(axis);
  constexpr double gravity = 10;
  Elasticity body(Lagrange(square_mesh({4, 4})), {.young = 1e9, .density = 1});
  body.body_force({0, -gravity});
  const auto way = [=](const Point&, double t) -> Point {
    return (t - std::sin(t)) * Point::Unit(axis);
  };
  body.contact("bottom", {.obstacle = floor_at(0), .friction = coulomb(0.5), .move = way});
  const auto check = [&](const Solution& step) {
    const double inertia = step.contact_force()[axis] - axis * gravity;
    CHECK_THAT(inertia, near(std::sin(step.time), step.time < 1 ? 0.04 : 0.003));
  };
  CHECK(body.solve_steps(
                {.count = 200, .end = 2 * std::numbers::pi, .on_step = check, .dynamic = true})
            .converged());
}

TEST_CASE("a stiff block that slides presses with its weight, and does not ring", "[time]") {
  const auto [young, count] = GENERATE(std::pair(1e6, 400), std::pair(1e9, 1600));
  CAPTURE(young, count);
  Elasticity block(Lagrange(square_mesh({8, 2}, {4, 1})),
                   {.young = young, .poisson = 0.3, .density = 1});
  block.body_force({0, -10});
  block.contact("bottom", {.obstacle = floor_at(0), .friction = coulomb(0.5)});
  block.initial_velocity({8, 0});
  double worst = 0;
  const auto watch = [&](const Solution& step) {
    if (step.time > 0.5) worst = std::max(worst, std::abs(step.contact_force().y() / 40 - 1));
  };
  const Solution last = block.solve_steps({.count = count, .on_step = watch, .dynamic = true});
  REQUIRE(last.converged());
  CHECK(worst < 1e-4);
  CHECK_THAT(last.value(0).x(), close_to(8 - 0.5 * 10 / 2, 1e-4));
}

TEST_CASE("friction weakens with the whole slip, whatever the step", "[time]") {
  // The work 10 (0.1 s + 0.03 (1 − exp(−10 s))) takes the energy 2 at s = 1.7.
  for (const int count : {100, 400}) {
    Elasticity block(Vem(square_mesh({4, 2}, {4, 0.5})),
                     {.young = 1e5, .density = 1, .retardation = 1e-2});
    block.body_force({0, -10});
    block.contact("bottom", {.obstacle = floor_at(0), .friction = coulomb(0.4, 0.1, 10)});
    block.initial_velocity({2, 0});
    CHECK_THAT(block.solve_steps({.count = count, .end = 2, .dynamic = true}).value(0).x(),
               close_to(1.7, 0.01));
  }
}

TEST_CASE("flying over a floor does not weaken its friction", "[time]") {
  // The block is set down at t = 0.5 and then hardly slips, so it has the static coefficient.
  Elasticity block(Vem(square_mesh({2, 2})), {.young = 1e6, .relaxation = {{0.1, 1}}});
  block.fix("top", {[](const Point&, double t) { return t < 0.45 ? t : 0.45 + 1e-3 * t; },
                    [](const Point&, double t) { return t < 0.55 ? 1e-3 : -1e-6; }});
  block.contact("bottom", {.obstacle = floor_at(0), .friction = coulomb(0.4, 0.1, 10)});
  const Point force = block.solve_steps({}).contact_force();
  CHECK_THAT(-force.x() / force.y(), close_to(0.4, 0.01));
}

TEST_CASE("virtual elements start from the polynomials of their order", "[time]") {
  for (const int order : {2, 3}) {
    Elasticity body(Vem(voronoi_mesh(5), order), {.young = 6, .density = 1});
    body.initial_displacement({[](const Point& x) { return 0.01 * x.x() * x.x(); }, 0});
    CHECK_THAT(body.solve_steps({.count = 1, .end = 1e-6, .dynamic = true}).energy.initial,
               close_to(4e-4, 1e-9));
  }
}
