#include <Eigen/SparseCholesky>
#include <cmath>

#include "support/testing.hpp"

namespace {

/// A nearly rigid block whose top follows a path, on a wall, an obstacle or another block.
Elasticity glued_block(const std::string& base, Contact contact, const VectorField& path) {
  const Material rigid{.young = 1e10};
  const Mesh upper = square_mesh({3, 1}, {1, 0.1});
  const Mesh lower = square_mesh({2, 1}, {3, 1}).transformed([](const Point& x) -> Point {
    return x - Point(1, 1, 0);
  });
  Elasticity body(Vem(join({{"a", upper}, {"b", lower}})), rigid);
  body.fix("a.top", path);
  body.fix("b.bottom");
  if (base == "obstacle") contact.obstacle = half_space({0, 0, 0}, {0, 1, 0});
  if (base == "body") contact.against = "b.top";
  body.contact("a.bottom", contact);
  return body;
}

const Cohesive& mixed_glue() {
  static const Cohesive glue{1000, 2, 0.01, 3, 0.03};
  return glue;
}

}  // namespace

TEST_CASE("a bond softens, unloads straight and never heals", "[ageing]") {
  // The onset is at 0.002 and the end at 0.01.
  const auto opening = [](double t) {
    return 0.006 * (t < 1 ? t : t < 2 ? 2 - t : t < 4 ? t - 2 : 6 - t);
  };
  for (const std::string base : {"wall", "obstacle", "body"}) {
    CAPTURE(base);
    const Elasticity body = glued_block(base, {.cohesive = mixed_glue()},
                                        {0, [&](const Point&, double t) { return opening(t); }});
    double widest = 0.002;
    const auto check = [&](const Solution& step) {
      widest = std::max(widest, opening(step.time));
      const double spent = std::min(1.0, (widest - 0.002) / 0.008);
      CHECK_THAT(step.reactions[0].force.y(),
                 near(2 * (1 - spent) * opening(step.time) / widest, 1e-4));
      CHECK_THAT(step.contact[1].damage, near(spent, 1e-5));
      CHECK_THAT(step.energy.dissipated, near(0.01 * spent, 1e-6));
      CHECK_THAT(step.energy.imbalance(), near(0, 1e-6));
    };
    CHECK(body.solve_steps({.count = 18, .end = 6, .on_step = check}).converged());
  }
}

TEST_CASE("a bond has the strength and the toughness of its mode, even in one step",
          "[ageing][quick]") {
  for (const double shear : {1.0, 0.6}) {
    const double opening = std::sqrt(1 - shear * shear);
    const double strength = 1 / std::hypot(opening / 2, shear / 3);
    const double toughness = 0.01 + 0.02 * shear * shear;
    const double halfway = strength / 2000 + toughness / strength;
    const Solution half = solved(
        glued_block("obstacle", {.cohesive = mixed_glue()}, {halfway * shear, halfway * opening}));
    CHECK_THAT(half.reactions[0].force.dot(Point(shear, opening, 0)), close_to(strength / 2, 1e-3));
    const Solution broken =
        solved(glued_block("body", {.cohesive = mixed_glue()}, {0.05 * shear, 0.05 * opening}));
    CHECK_THAT(broken.energy.dissipated, close_to(toughness, 1e-3));
  }
}

TEST_CASE("a broken bond leaves friction, and work is stored or dissipated", "[ageing]") {
  for (const std::string base : {"obstacle", "body"}) {
    const Elasticity body = glued_block(base, {.friction = coulomb(0.1), .cohesive = mixed_glue()},
                                        {[](const Point&, double t) { return 0.05 * t; }, -1e-10});
    const Solution last = body.solve_steps({.count = 100});
    REQUIRE(last.converged());
    CHECK(last.contact_force().y() > 0.1);
    CHECK_THAT(last.contact_force().x(), close_to(-0.1 * last.contact_force().y(), 1e-6));
    CHECK(std::abs(last.energy.imbalance()) < 0.01 * last.energy.work);
  }
}

TEST_CASE("a crack takes its toughness on a fine mesh, and a coarse one gets a warning",
          "[ageing]") {
  const auto peeled = [](double strength) {
    Elasticity arm(Lagrange(square_mesh({60, 2}, {15, 1}), 1), {.young = 1e4});
    arm.contact({"bottom", [](const Point& x) { return x.x() > 5; }},
                {.cohesive = {1e5, strength, 0.01}});
    arm.fix("left", Axis::y, [](const Point&, double t) { return 0.15 * t; });
    arm.fix("right");
    return arm.solve_steps({.count = 40});
  };
  const Solution fine = peeled(3);
  CHECK(fine.energy.dissipated > 0.03);
  CHECK(std::abs(fine.energy.imbalance()) < 0.01 * fine.energy.work);
  CHECK(fine.warnings.empty());
  CHECK(warns(peeled(30), "advances in jumps"));
}

TEST_CASE("only points that touch at the start are bonded", "[ageing][quick]") {
  Elasticity body = elastic(unit_mesh("squares", 2), {.young = 1000});
  body.fix("top", {0, [](const Point&, double t) { return -0.02 * (1 - std::abs(t - 1)); }});
  body.contact("bottom",
               {.obstacle = half_space({0, -0.01, 0}, {0, 1, 0}), .cohesive = mixed_glue()});
  const Solution last = body.solve_steps({.count = 4, .end = 2});
  CHECK_THAT(last.contact_force().y(), near(0, 1e-9));
  CHECK(last.contact[0].damage == 1);
  CHECK(warns(last, "nothing is bonded"));
}

TEST_CASE("a layer wears as Archard's law says", "[ageing][outside]") {
  // p = (E d/H) exp(−k v E t/H), with k v E/H = 2.
  const auto slide = [](const Point&, double t) { return 0.2 * t; };
  for (const bool against : {false, true}) {
    const Mesh floor = square_mesh({5, 1}, {3, 1}).transformed([](const Point& x) -> Point {
      return x - Point(1, 1, 0);
    });
    Elasticity body(Vem(join({{"layer", square_mesh({4, 4}, {1, 0.5})}, {"floor", floor}})),
                    {.young = 1000});
    body.fix("layer.top", {0, -1e-3});
    body.fix("floor", {slide, 0});
    Contact contact{.wear = 5e-3};
    if (against) contact.against = "floor.top";
    if (!against) contact.obstacle = half_space({0, 0, 0}, {0, 1, 0});
    if (!against) contact.move = {slide, 0};
    body.contact("layer.bottom", contact);
    const auto check = [](const Solution& step) {
      for (const ContactPoint& point : step.contact) {
        check_outside("wear", point.pressure, 2 * std::exp(-2 * step.time), 0.005);
        CHECK_THAT(point.wear, close_to(-1e-3 * std::expm1(-2 * step.time), 0.005));
        CHECK_THAT(point.penetration, near(0, 1e-10));
      }
      CHECK_THAT(step.energy.imbalance(), near(0, 1e-10));
    };
    CHECK(body.solve_steps({.count = 20, .on_step = check}).converged());
    // A step far too long may be inexact, but wears no more than is there.
    CHECK(body.solve_steps({.count = 1, .end = 4}).contact[0].wear <= 1e-3);
  }
}

TEST_CASE("steps that are cut leave no trace in the history", "[ageing]") {
  // An Eigen solver that fails whenever the loads are asked for too far ahead.
  struct Moody : Eigen::SimplicialLDLT<SparseMatrix> {
    const bool* fails = nullptr;
    Eigen::ComputationInfo info() const { return *fails ? Eigen::NumericalIssue : Eigen::Success; }
  };
  const auto run = [](int count) {
    double reached = 0;
    bool fails = false;
    int armed = 0;
    Elasticity body =
        elastic(unit_mesh("triangles", 3),
                {.young = 1000, .density = 1, .retardation = 0.02, .relaxation = {{0.3, 0.5}}});
    body.fix("top", {[](const Point&, double t) { return 0.06 * t * t; },
                     [](const Point&, double t) { return -0.01 * t; }});
    body.contact("bottom", {.friction = tresca(0.5), .cohesive = mixed_glue(), .wear = 1e-3});
    body.point_force(at({0, 1, 0}), [&](const Point&, double t) {
      fails = t > reached + 0.07;
      armed += fails ? 1 : 0;
      return Point(0, 0, 0);
    });
    Moody moody;
    moody.fails = &fails;
    Solution last = body.solve_steps({.count = count,
                                      .on_step = [&](const Solution& step) { reached = step.time; },
                                      .dynamic = true},
                                     {}, moody);
    REQUIRE(last.converged());
    CHECK((armed > 0) == (count < 16));
    return last;
  };
  const Solution cut = run(4);
  const Solution whole = run(16);
  CHECK(distance(cut.result.u, whole.result.u) < 1e-7);
  CHECK(whole.contact[1].damage > 0);
  CHECK_THAT(cut.contact[1].damage, close_to(whole.contact[1].damage, 1e-7));
  CHECK_THAT(cut.contact[1].wear, close_to(whole.contact[1].wear, 1e-5));
  CHECK_THAT(cut.energy.dissipated, close_to(whole.energy.dissipated, 1e-6));
}

TEST_CASE("bad cohesive laws and bad wear are refused by name", "[ageing][quick]") {
  const auto refused = [](const Contact& contact, const std::vector<std::string>& words) {
    check_refused([&] { glued_block("obstacle", contact, {0, 0}).solve(); }, words);
  };
  refused({.cohesive = {1000, 2, -1}}, {"toughness", "positive"});
  refused({.cohesive = {1000, 2, 1e-3}}, {"toughness", "raise the stiffness"});
  refused({.cohesive = {1000, 2}}, {"toughness"});
  refused({.gap = 0.1, .cohesive = mixed_glue()}, {"cohesive", "gap"});
  refused({.wear = -1}, {"wear", "negative"});
  refused({.wear = 1}, {"wear", "static"});
}

TEST_CASE("a bond feels a sudden load before the body relaxes", "[ageing]") {
  // In series with the bar, the opening 0.004 leaves the bond at the traction 1.6.
  Elasticity bar = elastic(unit_mesh("squares", 1), {.young = 4000, .relaxation = {{0.9, 0.1}}});
  bar.fix("top", {0, 0.004});
  bar.contact("bottom", {.cohesive = mixed_glue()});
  CHECK_THAT(bar.solve_steps({.count = 2}).contact[0].damage, close_to(0.2, 1e-6));
}

TEST_CASE("a slider wears Archard's volume off its track", "[ageing]") {
  const Mesh track = square_mesh({40, 2}, {4, 0.5}).transformed([](const Point& x) -> Point {
    return x - Point(0.5, 0.5, 0);
  });
  Elasticity body(Vem(join({{"slider", square_mesh({7, 2}, {1, 0.5})}, {"track", track}})),
                  {.young = 1e3});
  body.fix("track.bottom");
  body.fix("slider.top", Axis::x, [](const Point&, double t) { return 2 * t; });
  body.pressure("slider.top", 1);
  body.contact("track.top", {.against = "slider.bottom", .wear = 1e-6});
  for (const int count : {2, 8}) {
    const Solution last = body.solve_steps({.count = count});
    double volume = 0;
    for (const ContactPoint& point : last.contact) volume += point.weight * point.wear;
    CHECK(warns(last, "uneven") == (count == 2));
    if (count > 2) CHECK_THAT(volume, close_to(2e-6, 0.03));
  }
}

TEST_CASE("a circle that spins without friction does no work", "[ageing][quick]") {
  Elasticity body = elastic(unit_mesh("squares", 4), {.young = 1000});
  body.fix("top", {0, -0.01});
  body.contact("bottom", {.obstacle = ball({0.5, -5, 0}, 5),
                          .turn = {[](const Point&, double t) { return 3 * t; }, {0.5, -5, 0}},
                          .wear = 0.0});
  const Energy energy = body.solve_steps({}).energy;
  CHECK_THAT(energy.work, close_to(energy.strain, 1e-3));
}
