#include <numbers>

#include "support/testing.hpp"

TEST_CASE("a load cycle dissipates the work of friction", "[models]") {
  for (const char* kind : {"triangles", "squares", "tetrahedra"}) {
    const Mesh mesh = unit_mesh(kind, kind[1] == 'e' ? 3 : 8);
    Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.3});
    const auto drag = [](double t) { return 0.03 * std::sin(2 * std::numbers::pi * t); };
    body.fix("top", [&](const Point&, double t) {
      return Point(drag(t) * Point::UnitX() - 0.01 * Point::Unit(mesh.dimension() - 1));
    });
    body.contact("bottom", {.gap = 0, .friction = coulomb(0.3)});
    double external = 0;
    double dissipated = 0;
    std::optional<Solution> last;
    const auto account = [&](const Solution& step) {
      if (step.time > 0.501) {  // one closed cycle, after the first pass has settled
        external += (step.reactions[0].force.x() + last->reactions[0].force.x()) / 2 *
                    (drag(step.time) - drag(last->time));
        for (const ContactPoint& point : step.contact)
          dissipated += 0.3 * point.pressure * point.weight * point.slip.norm();
      }
      last = step;
    };
    REQUIRE(body.solve_steps({.count = 450, .end = 1.5, .on_step = account}).converged());
    CHECK(dissipated > 0.05);
    CHECK_THAT(external, close_to(dissipated, 0.01));
  }
}

TEST_CASE("a step that fails is cut, and the limit load is found", "[models][quick]") {
  Elasticity body = elastic(square_mesh({6, 2}, {3, 1}), {.young = 1000, .poisson = 0.3});
  body.pressure("top", 1);
  body.traction("top", {[](const Point&, double t) { return 0.5 * t; }, 0});
  body.contact("bottom", {.gap = 0, .friction = coulomb(0.3)});
  double reached = 0;
  const Solution failed =
      body.solve_steps({.count = 2, .on_step = [&](const Solution& step) { reached = step.time; }});
  CHECK(failed.result.status == Status::no_equilibrium);
  CHECK(reached < 0.6);
  CHECK(failed.time > 0.6);
  CHECK_THAT(failed.time - reached, near(0.5 / 64, 1e-15));
}

TEST_CASE("a sawtooth adhesive lets go stage by stage", "[models][quick]") {
  // With ν = 0 the bar is a spring of stiffness 100 in series with the glue.
  Elasticity bar = elastic(square_mesh({1, 2}), {.young = 100, .poisson = 0});
  bar.fix({}, Axis::x);
  bar.fix("top", Axis::y, [](const Point&, double t) { return 0.1 * t; });
  bar.contact("bottom",
              {.compliance = piecewise_linear(
                   {{-1, 0}, {-0.05, 0}, {-0.05, -1.25}, {-0.02, -0.5}, {-0.02, -2}, {0, 0}}),
               .gap = 0});
  CHECK(check_uniqueness(bar).message.find("not guaranteed: a law jumps") != std::string::npos);
  for (const Method method : {Method::newton, Method::proximal}) {
    std::vector<double> forces;
    REQUIRE(bar.solve_steps({.on_step =
                                 [&](const Solution& step) {
                                   forces.push_back(step.reactions[1].force.y());
                                 }},
                            {.method = method})
                .converged());
    REQUIRE(forces.size() == 10);
    CHECK_THAT(forces[1], close_to(0.02 * 50, 1e-8));
    CHECK_THAT(forces[4], close_to(0.05 * 20, 1e-8));
    CHECK_THAT(forces[9], near(0, 1e-8));
  }
}

TEST_CASE("zones, materials and laws may vary in space", "[models][quick]") {
  // With ν = 0 each column of cells is a bar, and these data keep the bars from shearing.
  const auto right = [](const Point& x) { return x.x() > 0.5; };
  Elasticity body = elastic(square_mesh({4, 4}), {.young = 100, .poisson = 0});
  body.material(where([](const Point& x) { return x.y() > 0.5; }), {.young = 300, .poisson = 0});
  body.fix("left", Axis::x);
  body.pressure("top", 3);
  body.contact(
      {"bottom", right},
      {.compliance = [](const Point& x) { return piecewise_linear({{0, 3 - x.x()}, {0.1, 3}}); },
       .friction = [](const Point& x) { return tresca(x.x()); }});
  body.contact({"bottom", std::not_fn(right)}, {.obstacle = half_space({0, -0.1, 0}, {0, 1, 0})});
  const Solution solution = solved(body);
  for (const ContactPoint& point : solution.contact) CHECK_THAT(point.pressure, close_to(3, 1e-8));
  CHECK_THAT(solution.value(24).y(), close_to(-0.1 - 0.015 - 0.005, 1e-9));
  CHECK_THAT(von_mises(solution.stress(3)), close_to(3, 1e-8));
}

TEST_CASE("a semipermeable wall follows its law", "[models][quick]") {
  // −u'' = f with u(0) = 0 gives u(1) = f/2 − outflow: shut, in the jump, and on the falling
  // branch.
  for (const auto quadrature : {Quadrature::nodal, Quadrature::gauss}) {
    for (const auto& [source, wall] : {std::pair{1.0, 0.5}, {2.0, 0.6}, {3.3, 0.75}}) {
      Diffusion tank(Vem(voronoi_mesh(10), 2));
      tank.fix("left");
      tank.source(source);
      tank.boundary_law("right",
                        piecewise_linear({{0, 0}, {0.6, 0}, {0.6, 1}, {0.9, 0.8}, {2, 0.8}}),
                        quadrature);
      const Solution solution = solved(tank);
      CHECK_THAT(Probe(solution)({1, 0, 0})[0], close_to(wall, 1e-8));
      CHECK_THAT(solution.reactions[0].force[0], close_to(-wall - source / 2, 1e-8));
    }
  }
}

TEST_CASE("a body that only contact holds can be unloaded entirely", "[models]") {
  Elasticity body = elastic(square_mesh({60, 40}), {.young = 1000, .poisson = 0.3});
  // A formula leaves its rounding, of either sign, and a pulse leaves its tail.
  const double rest = GENERATE(0.0, 1.2e-16, -1.2e-16, 1e-22, -1e-22);
  CAPTURE(rest);
  body.pressure(
      "top", [=](const Point&, double t) { return t < 1 ? std::sin(std::numbers::pi * t) : rest; });
  body.contact("bottom", {.gap = 0, .friction = coulomb(0.3)});
  const Solution last = body.solve_steps({.count = 4});
  CHECK(last.converged());
  CHECK(last.contact_force().norm() < 1e-10);
}

TEST_CASE("a free body stays on its floor through a pulse and its tails", "[models]") {
  const bool rough = GENERATE(false, true);
  const int count = GENERATE(10, 50);
  CAPTURE(rough, count);
  const auto pulse = [](double t) { return 100 * std::exp(-std::pow((t - 0.5) / 0.05, 2)); };
  Elasticity body = elastic(square_mesh({8, 4}), {.young = 210'000, .poisson = 0.3});
  body.pressure("top", [=](const Point&, double t) { return pulse(t); });
  body.contact("bottom", {.gap = 0, .friction = coulomb(rough ? 0.3 : 0)});
  const auto check = [&](const Solution& step) {
    CHECK_THAT(step.contact_force().y(), near(pulse(step.time), 1e-9 * pulse(0.5)));
  };
  CHECK(body.solve_steps({.count = count, .on_step = check}).converged());
}

TEST_CASE("a loose tolerance lets no step's load go unseen", "[models]") {
  constexpr double length = 1000;
  constexpr double depth = 10;
  constexpr double young = 210'000;
  constexpr double weight_per_volume = 7.7e-5;
  const int count = GENERATE(10, 100);
  CAPTURE(count);
  Elasticity bar(Lagrange(square_mesh({40, 1}, {length, depth})), {.young = young, .poisson = 0});
  bar.fix("left");
  bar.traction("right", {200, 0});
  bar.body_force({0, [](const Point&, double t) { return -weight_per_volume * t; }});
  const Solution last = bar.solve_steps({.count = count}, {.tolerance = 1e-5});
  REQUIRE(last.converged());
  const double sag = 1.5 * weight_per_volume * std::pow(length, 4) / (young * depth * depth);
  CHECK_THAT(Probe(last)({length, 0, 0}).y(), close_to(-sag, 1e-3));
}
