// Free steel strips on a floor. Their weight is tiny beside the stiffness times their motion, so it
// is easily lost in rounding. Statics gives the answers.

#include <utility>

#include "support/testing.hpp"

namespace {

constexpr double specific_weight = 77'000;
constexpr double coefficient = 0.3;

/// `push` is a sideways load, over the weight.
Elasticity strip(double length, double thickness, double push = 0) {
  Elasticity body(Lagrange(square_mesh({20, 2}, {length, thickness}), 2), Material{2.1e11, 0.3});
  body.body_force(Point(push * specific_weight, -specific_weight, 0));
  return body;
}

Contact rough_floor(double depth) {
  return {.obstacle = [=](const Point& x) { return x.y() + depth; },
          .friction = coulomb(coefficient)};
}

}  // namespace

TEST_CASE("a steel strip that is dropped on a floor comes to rest", "[models][pitfalls]") {
  const double depth = GENERATE(0.003, 0.1);
  const bool rough = GENERATE(false, true);
  CAPTURE(depth, rough);
  Elasticity body = strip(0.1, 0.001);
  Contact floor = rough_floor(depth);
  if (!rough) floor.friction = {};
  body.contact("bottom", floor);
  CHECK_THAT(solved(body).contact_force().y(), close_to(specific_weight * 0.1 * 0.001, 1e-6));
}

TEST_CASE("a tension in a strip does not hide that it slides off", "[models][pitfalls]") {
  const auto [thickness, tension] =
      GENERATE(std::pair(0.03, 1e6), std::pair(0.01, 2e8), std::pair(0.001, 1e8));
  const double depth = GENERATE(0.0, 0.002);
  const double of_the_limit = GENERATE(0.9, 1.01, 1.5);
  CAPTURE(thickness, tension, depth, of_the_limit);
  Elasticity body = strip(1, thickness, of_the_limit * coefficient);
  body.pressure(on({"left", "right"}), -tension);
  body.contact("bottom", rough_floor(depth));
  const Solution solution = body.solve();
  INFO(solution.result.message);
  REQUIRE(solution.converged() == (of_the_limit < 1));
  if (!solution.converged()) return;
  const double weight = specific_weight * thickness;
  CHECK_THAT(solution.contact_force().x(), close_to(-of_the_limit * coefficient * weight, 1e-4));
  CHECK_THAT(solution.contact_force().y(), close_to(weight, 1e-4));
}

TEST_CASE("a foil rides on a moving floor, and a wall pushes it along a still one",
          "[models][pitfalls]") {
  constexpr double length = 0.02;
  constexpr double thickness = 2e-5;
  constexpr double way = 0.005;
  const auto advance = [](const Point& /*x*/, double t) { return Point(way * t, 0, 0); };
  const bool pushed = GENERATE(false, true);
  CAPTURE(pushed);
  Elasticity body = strip(length, thickness);
  Contact floor = rough_floor(0);
  if (!pushed) floor.move = advance;
  body.contact("bottom", floor);
  if (pushed)
    body.contact("left", {.obstacle = [](const Point& x) { return x.x(); }, .move = advance});
  const Solution solution = body.solve_steps({.count = 2});
  INFO(solution.result.message);
  REQUIRE(solution.converged());
  CHECK_THAT(solution.value(0).x(), close_to(way, 1e-6));
  const double limit = coefficient * specific_weight * length * thickness;
  CHECK_THAT(solution.zones[0].force.x(), near(pushed ? -limit : 0, 1e-5 * limit));
}

TEST_CASE("a minute load carries a body across a gap to the floor", "[models][pitfalls]") {
  const double pressure = GENERATE(1e-9, 1e-12, 1e-15);
  CAPTURE(pressure);
  Elasticity body(Lagrange(square_mesh({4, 4})), Material{2.1e11, 0.3});
  body.pressure("top", pressure);
  body.contact("bottom", {.gap = 0.01});
  CHECK_THAT(solved(body).value(0).y(), close_to(-0.01, 1e-9));
}

TEST_CASE("a body that falls and then slides off is said to slide", "[models][pitfalls]") {
  Elasticity body = strip(0.02, 2e-4, GENERATE(1.01, 1.5) * coefficient);
  body.contact("bottom", rough_floor(0.1));
  const Result result = body.solve().result;
  CHECK(result.status == Status::no_equilibrium);
  CHECK_THAT(result.message, Catch::Contains("slides along (1, 0)"));
}

TEST_CASE("loads that cancel but for the mesh's error are named as such", "[models][pitfalls]") {
  const double excess = GENERATE(2e-6, 0.1);
  Elasticity body(Lagrange(square_mesh({4, 4})), Material{2.1e11, 0.3});
  body.pressure("top", 1 + excess);
  body.pressure("bottom", 1);
  const Result result = body.solve().result;
  CHECK(result.status == Status::no_equilibrium);
  CHECK((result.message.find("cancel to 1e-06") != std::string::npos) == (excess < 1e-3));
}
