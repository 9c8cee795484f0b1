// Bodies so slender that the rounding of their assembled stiffness outweighs their bending. All
// have the length 1 and the bending stiffness 1, so beam theory gives one answer for every
// thickness.

#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "support/testing.hpp"

namespace {

constexpr double lowered = 0.01;  // the root
/// Shear and the mesh add about this much to beam theory.
constexpr double theory = 1e-3;

Material unit_bending(double thickness) {
  return {.young = 12 / std::pow(thickness, 3)};
}

Elasticity beam(const std::string& kind, double thickness, const Material& material) {
  if (kind == "order 1") return {Lagrange(square_mesh({50, 20}, {1, thickness})), material};
  if (kind == "order 2") return {Lagrange(square_mesh({40, 2}, {1, thickness}), 2), material};
  return {Vem(square_mesh({20, 2}, {1, thickness}), 3), material};
}

Elasticity beam(const std::string& kind, double thickness) {
  return beam(kind, thickness, unit_bending(thickness));
}

Selection tip() {
  return at({1, 0, 0});
}

Contact stop_at(double height) {
  return {.obstacle = [=](const Point& x) { return x.y() - height; }};
}

/// The root is lowered, and the tip meets a stop half way. That takes the force 3 × lowered/2.
constexpr double stop_force = 1.5 * lowered;
Elasticity with_stop(Elasticity body) {
  body.fix("left", [](const Point& /*x*/, double t) { return Point(0, -lowered * t, 0); });
  body.contact(tip(), {.gap = lowered / 2});
  return body;
}

void check_stopped(const Solution& solution, double force = stop_force) {
  INFO(solution.result.message);
  REQUIRE(solution.converged());
  CHECK_THAT(solution.contact_force().y(), close_to(force, theory));
  CHECK_THAT(solution.reactions[0].force.y(), close_to(-force, theory));
}

/// The greatest distance of a node's displacement from a field.
double distance_from(const Solution& solution, const std::function<Point(const Point&)>& exact) {
  double greatest = 0;
  for (int node = 0; node < solution.mesh().node_count(); ++node)
    greatest =
        std::max(greatest, (solution.value(node) - exact(solution.mesh().point(node))).norm());
  return greatest;
}

}  // namespace

TEST_CASE("a slender beam follows its support rigidly", "[models][pitfalls]") {
  const std::string kind = GENERATE("order 1", "order 2", "order 3");
  const double thickness = GENERATE(1e-3, 2e-4);
  const double angle = GENERATE(0.0, 0.004);
  CAPTURE(kind, thickness, angle);
  const auto rigid = [=](const Point& x) {
    return Point(-angle * x.y(), angle * x.x() - lowered, 0);
  };
  Elasticity body = beam(kind, thickness);
  body.fix("left", rigid);
  body.contact(tip(), {.gap = 5 * lowered});
  const Solution solution = solved(body);
  CHECK(distance_from(solution, rigid) < 1e-8 * lowered);
  CHECK(std::abs(solution.reactions[0].force.y()) < 1e-5 * stop_force);
}

TEST_CASE("a slender beam that is moved onto a stop has beam theory's forces and energy",
          "[models][pitfalls]") {
  const std::string kind = GENERATE("order 1", "order 2", "order 3");
  const double thickness = GENERATE(3e-3, 1e-3, 2e-4);
  CAPTURE(kind, thickness);
  const Solution solution = with_stop(beam(kind, thickness)).solve();
  check_stopped(solution);
  CHECK_THAT(solution.energy.strain, close_to(stop_force * lowered / 4, theory));
}

TEST_CASE("every way to solve a slender beam gives its force", "[models][pitfalls]") {
  const Elasticity body = with_stop(beam("order 1", 5e-4));
  check_stopped(body.solve({.method = Method::proximal}));
  check_stopped(body.solve({.tolerance = 1e-5}));
  check_stopped(body.solution(solve(body.problem())));
  check_stopped(body.solve_steps({.count = 5}));
  Solver solver;
  check_stopped(body.solve({}, solver));
  check_stopped(body.solve({}, solver));
  CHECK(body.solve({.max_iterations = 1}).result.status == Status::iteration_limit);
}

TEST_CASE("a slender plate that is moved onto a stop has beam theory's force",
          "[models][pitfalls]") {
  constexpr double thickness = 5e-4;
  constexpr double width = 0.25;
  Elasticity body(Lagrange(hexahedron_mesh({20, 1, 2}, {1, width, thickness}), 2),
                  unit_bending(thickness));
  body.fix("left", Point(0, 0, -lowered));
  body.contact("right", {.obstacle = [](const Point& x) { return x.z() + lowered / 2; }});
  const Solution solution = solved(body);
  CHECK_THAT(solution.contact_force().z(), close_to(width * stop_force, theory));
  CHECK_THAT(solution.reactions[0].force.z(), close_to(-width * stop_force, theory));
}

TEST_CASE("a slender beam at an angle is not bent by a push along it", "[models][pitfalls]") {
  constexpr double thickness = 1e-3;
  const Point along(0.8, 0.6, 0);
  const Point across(-0.6, 0.8, 0);
  const Mesh straight = square_mesh({50, 10}, {1, thickness});
  std::vector<Point> points(straight.node_count());
  for (int node = 0; node < straight.node_count(); ++node)
    points[node] = straight.point(node).x() * along + straight.point(node).y() * across;
  Elasticity body(Lagrange(Mesh(2, points, cells_of(straight))), unit_bending(thickness));
  const auto push = [=](const Point& /*x*/) -> Point { return lowered * along; };
  body.fix(where([=](const Point& x) { return x.dot(along) < 1e-9; }), push);
  CHECK(distance_from(solved(body), push) < 1e-8 * lowered);
}

TEST_CASE("a slender beam settles on a floor under its weight", "[models][pitfalls]") {
  // It lies flat beyond the length a, where the gap is q a⁴/72. The clamp then bears 2qa/3.
  const std::string kind = GENERATE("order 1", "order 2");
  const auto [quadrature, friction] =
      GENERATE(std::pair(Quadrature::nodal, 0.0), std::pair(Quadrature::nodal, 0.3),
               std::pair(Quadrature::gauss, 0.0));
  CAPTURE(kind, quadrature, friction);
  constexpr double thickness = 5e-4;
  constexpr double a = 0.5;
  Elasticity body = beam(kind, thickness);
  body.fix("left");
  body.body_force(Point(0, -1 / thickness, 0));
  Contact floor{.gap = std::pow(a, 4) / 72, .quadrature = quadrature};
  if (friction > 0) floor.friction = coulomb(friction);
  body.contact("bottom", floor);
  const Solution solution = solved(body);
  CHECK_THAT(solution.reactions[0].force.y(), close_to(2 * a / 3, theory));
  CHECK_THAT(solution.contact_force().y() + solution.reactions[0].force.y(), close_to(1, 1e-5));
}

TEST_CASE("a pin that is moved bears half of a slender beam", "[models][pitfalls]") {
  const double poisson = GENERATE(0.0, 0.4999);
  CAPTURE(poisson);
  constexpr double thickness = 1e-3;
  constexpr double weight = 0.01;
  Material material = unit_bending(thickness);
  material.poisson = poisson;
  Elasticity body = beam("order 2", thickness, material);
  body.fix(at({0, 0, 0}), Point(0, -lowered, 0));
  body.contact(tip(), {.gap = lowered});
  body.body_force(Point(0, -weight / thickness, 0));
  const Solution solution = solved(body);
  CHECK_THAT(solution.reactions[0].force.y(), close_to(weight / 2, 1e-5));
  CHECK_THAT(solution.contact_force().y(), close_to(weight / 2, 1e-5));
}

TEST_CASE("a free slender beam falls onto two stops", "[models][pitfalls]") {
  constexpr double thickness = 2e-4;
  Elasticity body = beam("order 2", thickness);
  body.contact(at({0, 0, 0}), {.gap = lowered});
  body.contact(tip(), {.gap = lowered});
  body.body_force(Point(0, -0.01 / thickness, 0));
  const Solution solution = solved(body);
  CHECK_THAT(-solution.result.u.minCoeff() - lowered, close_to(0.01 * 5 / 384, theory));
}

TEST_CASE("a soft spring keeps its force under a slender beam", "[models][pitfalls]") {
  // On the half cell that the tip stands for, the spring is as stiff as the beam.
  constexpr double half_cell = 0.01;
  Elasticity body = beam("order 1", 2e-4);
  body.fix("left", Point(0, -lowered, 0));
  body.contact(tip(), {.compliance = piecewise_linear({{0, 0}, {1, 3 / half_cell}})});
  check_stopped(body.solve());
}

TEST_CASE("a slender beam of a nonlinear material has the force of its small strains",
          "[models][pitfalls]") {
  constexpr double thickness = 5e-4;
  const double young = unit_bending(thickness).young;
  const Material material = hencky(young / 3, young / 2, young / 20, 1);
  check_stopped(with_stop(beam("order 2", thickness, material)).solve());
}

TEST_CASE("a slender viscous beam feels no drag", "[models][time][pitfalls]") {
  // The tip has been held since t = 1/2, and is bent at the rate `lowered`.
  constexpr double thickness = 2e-4;
  constexpr double time = 0.1;
  Material material = unit_bending(thickness);
  SECTION("with retardation") {
    material.retardation = time;
    check_stopped(with_stop(beam("order 2", thickness, material)).solve_steps({.count = 8}),
                  3 * lowered * (0.5 + time));
  }
  SECTION("with relaxation") {
    constexpr double share = 0.5;
    material.relaxation = {{share, time}};
    const double unrelaxed = time * (1 - std::exp(-0.5 / time));
    check_stopped(with_stop(beam("order 2", thickness, material)).solve_steps({.count = 8}),
                  3 * lowered * ((1 - share) * 0.5 + share * unrelaxed));
  }
}

TEST_CASE("a stiff block on a very soft one sinks as statics says", "[models][pitfalls]") {
  const double contrast = GENERATE(1e10, 1e14, 1e18);
  CAPTURE(contrast);
  Elasticity body(Lagrange(square_mesh({12, 12})), Material{.young = 1});
  body.material(where([](const Point& x) { return x.y() > 0.5; }), {.young = contrast});
  body.fix("bottom");
  body.pressure("top", 0.01);
  const auto exact = [](const Point& x) { return Point(0, -0.01 * std::min(x.y(), 0.5), 0); };
  const Solution solution = solved(body);
  CHECK(distance_from(solution, exact) < 1e-9);
  for (int cell = 0; cell < body.mesh().cell_count(); ++cell)
    CHECK_THAT(solution.stress(cell)(1, 1), close_to(-0.01, 1e-5));
}

TEST_CASE("a large shift hides no small force", "[models][pitfalls]") {
  const double thickness = GENERATE(0.1, 0.01);
  const double small = GENERATE(1e-6, 1e-7, 1e-8, 1e-9);
  CAPTURE(thickness, small);
  // The same body without the shift is well-conditioned.
  const auto solution = [&](double shift, bool loaded) {
    Elasticity body = beam("order 2", thickness);
    body.fix("left", Point(0, shift, 0));
    if (loaded) {
      body.body_force(Point(0, -small / thickness, 0));
      body.contact(tip(), stop_at(shift));
    } else {
      body.fix(tip(), Axis::y, shift + small);
    }
    return solved(body);
  };
  for (const bool loaded : {true, false}) {
    CAPTURE(loaded);
    const Solution moved = solution(1, loaded);
    const Solution still = solution(0, loaded);
    CHECK_THAT(moved.reactions[0].force.y(), close_to(still.reactions[0].force.y(), 1e-5));
    CHECK_THAT(moved.contact_force().y(), close_to(still.contact_force().y(), 1e-5));
    CHECK_THAT(moved.energy.strain, close_to(still.energy.strain, 1e-5));
    CHECK_THAT(moved.stress(0)(0, 0), close_to(still.stress(0)(0, 0), 1e-5));
  }
}

TEST_CASE("a compact body that is moved keeps its strain energy", "[models][pitfalls]") {
  const double pressure = GENERATE(1e-4, 1e-6, 1e-8);
  CAPTURE(pressure);
  Elasticity body(Lagrange(square_mesh({20, 20})), Material{.young = 1});
  body.fix("bottom", Point(0, 1, 0));
  body.pressure("top", pressure);
  CHECK_THAT(solved(body).energy.strain, close_to(pressure * pressure / 2, 1e-5));
}

TEST_CASE("a pull along a slender beam hides no load across it", "[models][pitfalls]") {
  constexpr double thickness = 5e-4;
  const double weight = GENERATE(1e-6, 1e-7);
  CAPTURE(weight);
  Elasticity body(Lagrange(square_mesh({50, 1}, {1, thickness}), 2), unit_bending(thickness));
  body.fix("left");
  body.traction("right", Point(1e-3 * unit_bending(thickness).young, 0, 0));
  body.body_force(Point(0, -weight / thickness, 0));
  body.contact(tip(), stop_at(-weight / 16));  // half the free deflection
  CHECK_THAT(solved(body).contact_force().y(), close_to(3 * weight / 16, theory));
}

TEST_CASE("a body on a very soft bed sinks evenly", "[models][pitfalls]") {
  const auto [thickness, stiffness] = GENERATE(std::pair(1.0, 1e-12), std::pair(5e-4, 3e-9));
  CAPTURE(thickness, stiffness);
  Elasticity body(Lagrange(square_mesh({10, 1}, {1, thickness}), 2), Material{.young = 1});
  body.fix(at({0, 0, 0}), Axis::x);
  body.pressure("top", lowered * stiffness);
  body.contact("bottom", {.compliance = piecewise_linear({{0, 0}, {1, stiffness}})});
  CHECK(distance_from(solved(body), [](const Point& /*x*/) { return Point(0, -lowered, 0); }) <
        1e-6 * lowered);
}

TEST_CASE("a very stiff body falls freely", "[models][time][pitfalls]") {
  Elasticity body(Lagrange(square_mesh({3, 3})), Material{.young = 1e18, .density = 1});
  body.body_force(Point(0, -1, 0));
  const Solution solution = body.solve_steps({.count = 4, .max_cuts = 0, .dynamic = true});
  REQUIRE(solution.converged());
  CHECK_THAT(solution.value(0).y(), close_to(-0.5, 1e-6));
}

TEST_CASE("virtual elements that lock in a plane beam get a warning", "[models][pitfalls]") {
  const auto bent = [](const Mesh& mesh) {
    Elasticity body(Vem(mesh), Material{.young = 1});
    body.fix("left");
    body.pressure("top", 1e-7);
    return solved(body);
  };
  CHECK(warns(bent(square_mesh({10, 1}, {20, 1})), "too stiff"));
  CHECK(!warns(bent(square_mesh({160, 8}, {20, 1})), "too stiff"));
}

TEST_CASE("a mechanism that only rounding resists gives no solution", "[models][pitfalls]") {
  const double side = GENERATE(1.0, 0.3, 0.7, 1.9);
  const int order = GENERATE(1, 2);
  CAPTURE(side, order);
  // Two squares that share one corner.
  std::vector<Point> points{{0, 0, 0},   {1, 0, 0}, {1, 1, 0},  {0, 1, 0},
                            {2, 1.1, 0}, {2, 2, 0}, {1, 2.2, 0}};
  for (Point& point : points) point *= side;
  Elasticity body(Lagrange(Mesh(2, points, {{0, 1, 2, 3}, {2, 4, 5, 6}}), order),
                  Material{1.1, 0.3});
  body.fix(where([](const Point& x) { return x.y() == 0; }));
  body.body_force(Point(0, -0.01, 0));
  const Solution solution = body.solve();
  INFO(solution.result.message);
  CHECK(!solution.converged());
  CHECK((solution.result.status == Status::no_equilibrium ||
         solution.result.message.find("singular") != std::string::npos));
}

TEST_CASE("a body that even its cells' matrices cannot resolve is refused", "[models][pitfalls]") {
  // In a body of revolution, only the translation is taken out of a cell.
  constexpr double thickness = 2e-5;
  Material material = unit_bending(thickness);
  material.plane = Plane::axisymmetric;
  Elasticity body(Lagrange(square_mesh({20, 2}, {1, thickness}), 2), material);
  body.fix("right");
  body.pressure("top", 0.01);
  const Solution solution = body.solve();
  CHECK(solution.result.status == Status::breakdown);
  CHECK(solution.result.message.find("ill-conditioned") != std::string::npos);
}
