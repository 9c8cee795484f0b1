// Corners and sharp edges of one body that meet the faces of another.

#include <Eigen/Geometry>

#include "support/random_passages.hpp"

namespace corners {

Mesh unit_box(int d, std::array<int, 3> cells) {
  return d == 2 ? square_mesh({cells[0], cells[1]}) : hexahedron_mesh(cells);
}

/// The force of a zone between two skins, on the first.
Point force_between(Elasticity model, const std::string& first, const std::string& second,
                    bool first_is_on) {
  model.contact((first_is_on ? first : second) + ".skin",
                {.against = (first_is_on ? second : first) + ".skin"});
  return (first_is_on ? 1 : -1) * solved(model).zones[0].force;
}

const auto below = [](double y) { return where([y](const Point& x) { return x.y() < y + 1e-9; }); };
const auto above = [](double y) { return where([y](const Point& x) { return x.y() > y - 1e-9; }); };

TEST_CASE("a blade presses on a block as point forces would", "[contact]") {
  const int d = GENERATE(2, 3);
  const double half_angle = GENERATE(15, 45, 60);
  const double start = GENERATE(0.0, 0.3);
  const bool blade_is_on = GENERATE(false, true);
  CAPTURE(d, half_angle, start, blade_is_on);
  // A rhombus that stands on a corner, over the middle of a facet of the block.
  constexpr double width = 0.2;
  const double height = width / std::tan(half_angle * std::numbers::pi / 180);
  const Mesh blade = unit_box(d, {4, 4, 1}).transformed([&](const Point& x) {
    return Point(0.55 + width * (x.x() - x.y()), start + height * (x.x() + x.y()), x.z() / 10);
  });
  const Mesh block = unit_box(d, {11, 5, 1}).transformed([](const Point& x) {
    return Point(1.1 * x.x(), x.y() - 1, x.z() / 10);
  });
  const Mesh mesh = join({{"blade", with_skin(blade)}, {"block", with_skin(block)}});
  const auto held = [&](double push) {
    Elasticity model(Lagrange(mesh), {.young = 1000, .poisson = 0});
    model.fix(below(-1));
    model.fix(above(start + height), Point(0, -push, 0));
    return model;
  };
  constexpr double indentation = 1e-4;
  const Point force = force_between(held(start + indentation), "blade", "block", blade_is_on);

  Elasticity apart = held(0);  // under a unit force, for the compliance
  for (const double z : {0.0, d == 3 ? 0.1 : 0.0}) {
    apart.point_force(at({0.55, start, z}), Point(0, 0.5, 0));
    for (const double x : {0.5, 0.6}) apart.point_force(at({x, 0, z}), Point(0, -0.25, 0));
  }
  CHECK_THAT(force.y(), close_to(indentation / (2 * solved(apart).energy.strain), 1e-5));
  CHECK(std::abs(force.x()) < 1e-9);
}

TEST_CASE("a blade that sinks in by several cells stays on the surface", "[contact]") {
  const double offset = GENERATE(0.007, 0.02);
  const Mesh blade = triangle_mesh({12, 12}).transformed([&](const Point& x) {
    return Point(offset + 0.15 * (x.x() - x.y()), 0.56 * (x.x() + x.y()), 0);
  });
  const Mesh block = translated(triangle_mesh({40, 20}, {2, 1}), {-1, -1, 0});
  const auto force = [&](double push) {
    Elasticity model(P1(join({{"blade", with_skin(blade)}, {"block", with_skin(block)}})),
                     {.young = 1000, .poisson = 0.3});
    model.fix(below(-1));
    model.fix(above(0.56), Point(0, -push, 0));
    return force_between(model, "blade", "block", true).y();
  };
  CHECK(force(0.2) > 1.9 * force(0.1));
}

TEST_CASE("two bars that cross press edge on edge", "[contact]") {
  const double start = GENERATE(0.0, 0.5);
  const double angle = GENERATE(90, 50) * std::numbers::pi / 180;
  const bool upper_is_on = GENERATE(false, true);
  CAPTURE(start, angle, upper_is_on);
  // Each has a square section that stands on a corner. They cross between two nodes of each.
  const auto bar = [](double turn, double lowest) {
    return with_skin(hexahedron_mesh({2, 2, 7}).transformed([=](const Point& x) {
      const Point flat(0.2 * (x.x() - x.y()), lowest + 0.2 * (x.x() + x.y()), 3.5 * (x.z() - 0.5));
      return Point(Eigen::AngleAxisd(turn, Point::UnitY()) * flat);
    }));
  };
  const Mesh mesh = join({{"upper", bar(angle, start)}, {"lower", bar(0, -0.4)}});
  constexpr double push = 1e-3;
  Elasticity model(Lagrange(mesh), {.young = 1000});
  model.fix(on({"lower.bottom", "lower.top"}));
  model.fix(on({"upper.bottom", "upper.top"}), Point(0, -start - push, 0));
  const Point force = force_between(model, "upper", "lower", upper_is_on);

  Elasticity alone(Lagrange(bar(0, -0.4)), {.young = 1000});
  alone.fix(on({"bottom", "top"}));
  for (const double z : {-0.25, 0.25}) alone.point_force(at({0, 0, z}), Point(0, -0.5, 0));
  CHECK_THAT(force.y(), close_to(push / (4 * solved(alone).energy.strain), 1e-5));
  CHECK(std::hypot(force.x(), force.z()) < 1e-9);
}

TEST_CASE("a chamfered block lies on a plate as a plain one does", "[contact]") {
  const int d = GENERATE(2, 3);
  const bool block_is_on = GENERATE(false, true);
  CAPTURE(d, block_is_on);
  const auto force = [&](double chamfer) {
    const Mesh block = unit_box(d, {7, 5, 3}).transformed([&](const Point& x) {
      return Point((x.x() - 0.5) * (x.y() > 0 ? 1 + 2 * chamfer : 1), x.y(),
                   0.2 + 0.6 * x.z() - (d == 2 ? 0.2 : 0));
    });
    const Mesh plate = unit_box(d, {9, 2, 4}).transformed([](const Point& x) {
      return Point(2 * x.x() - 1, x.y() / 2 - 0.5, x.z());
    });
    Elasticity model(Lagrange(join({{"block", with_skin(block)}, {"plate", with_skin(plate)}})),
                     {.young = 1000});
    model.fix(below(-0.5));
    model.fix(above(1), Point(0, -0.001, 0));
    return force_between(model, "block", "plate", block_is_on).y();
  };
  // The block is at most 1.4 times as wide, and the plate is the same.
  const double plain = force(0);
  CHECK(force(0.2) > plain);
  CHECK(force(0.2) < 1.4 * plain);
}

TEST_CASE("a hook snaps over a square catch with the force of beam and wedge", "[bodies]") {
  const bool hook_is_on = GENERATE(false, true);
  constexpr double friction = 0.2;
  constexpr double ramp = 0.3 / 0.5;
  // A beam of 20 × 1, whose last length of 1 carries a plateau and a ramp.
  const Mesh beam = square_mesh({200, 3}, {20, 1}).transformed([](const Point& x) {
    const double rise = x.x() < 18.95 ? 0 : std::min(0.3, ramp * (20 - x.x()));
    return Point(x.x(), x.y() * (1 + rise), 0);
  });
  const Mesh block = translated(square_mesh({8, 6}, {1, 2}), {20.1, 1.05, 0});
  Elasticity model(Lagrange(join({{"hook", with_skin(beam)}, {"catch", with_skin(block)}}), 2),
                   {.young = 2000, .poisson = 0.3, .plane = Plane::stress});
  model.fix("catch.top");
  model.fix("hook.left", {[](const Point&, double t) { return 2.6 * t; }, 0});
  model.contact(
      hook_is_on ? "hook.skin" : "catch.skin",
      {.friction = coulomb(friction), .against = hook_is_on ? "catch.skin" : "hook.skin"});
  double peak = 0;
  const Solution last =
      model.solve_steps({.count = 52, .on_step = [&](const Solution& step) {
                           if (step.time < 0.5)
                             peak = std::max(peak, std::abs(step.zones[0].force.x()));
                         }});
  REQUIRE(last.converged());
  const double bending = 2000 * 0.25 / (4 * std::pow(19.5, 3));
  CHECK_THAT(peak, close_to(bending * (ramp + friction) / (1 - ramp * friction), 0.12));
  CHECK(last.zones[0].force.norm() == 0);
  CHECK(!last.jumps.empty());
}

TEST_CASE("a box passes one that it clears, node by node", "[contact]") {
  const bool mover_is_on = GENERATE(false, true);
  const double side = GENERATE(-1, 1);
  // Some triangles of a face reach its rim with one corner alone.
  const Mesh mover = translated(tetrahedron_mesh({2, 2, 2}), {side * 1.1, 0.5, 1});
  const Mesh mesh =
      join({{"mover", with_skin(mover)}, {"post", with_skin(tetrahedron_mesh({2, 2, 2}))}});
  Elasticity model(P1(mesh), {.young = 1000});
  model.fix("post.bottom");
  model.fix("mover.top", Point(0, 0, -0.6));
  CHECK(force_between(model, "mover", "post", mover_is_on).norm() == 0);
}

TEST_CASE("a corner presses on a roller along the roller's normal", "[contact]") {
  const bool tooth_is_on = GENERATE(false, true);
  // The corner of a square lies on a half disc, 0.3 radians from the disc's lowest point.
  const Point normal(std::sin(0.3), -std::cos(0.3), 0);
  const Point corner = Point(0, 1, 0) + normal;
  const Mesh tooth = translated(square_mesh({6, 6}), corner - Point(0, 1, 0));
  Elasticity model(Lagrange(join({{"tooth", with_skin(tooth)},
                                  {"roller", with_skin(half_disc(1, {40, 10}, 1))}})),
                   {.young = 1000});
  model.fix("tooth.bottom", Point(0, 1e-3, 0));
  model.fix(above(1));
  const Point force = force_between(model, "tooth", "roller", tooth_is_on);
  CHECK(force.norm() > 0.01);
  CHECK((force.normalized() - normal).norm() < 0.02);
}

TEST_CASE("an obstacle's corner presses between the nodes as point forces would", "[contact]") {
  const int d = GENERATE(2, 3);
  const double half_angle = GENERATE(15, 45, 80) * std::numbers::pi / 180;
  CAPTURE(d, half_angle);
  const auto block = [d] {
    Elasticity model(Lagrange(with_skin(unit_box(d, {10, 5, 1}))), {.young = 1000, .poisson = 0});
    model.fix(below(0));
    return model;
  };
  constexpr double indentation = 1e-4;
  Elasticity pressed = block();
  pressed.contact("skin", {.obstacle = [=](const Point& x) {
                    return std::abs(x.x() - 0.53) / std::tan(half_angle) + 1 - indentation - x.y();
                  }});
  const Solution solution = solved(pressed);

  Elasticity apart = block();  // under a unit force, for the compliance
  for (const double z : {0.0, d == 3 ? 1.0 : 0.0}) {
    apart.point_force(at({0.5, 1, z}), Point(0, -0.35, 0));
    apart.point_force(at({0.6, 1, z}), Point(0, -0.15, 0));
  }
  const ZoneResult& zone = solution.zones[0];
  CHECK_THAT(-zone.force.y(), close_to(indentation / (2 * solved(apart).energy.strain), 1e-3));
  CHECK(std::abs(zone.force.x()) < 1e-9);
  CHECK_THAT(zone.peak_place.x(), near(0.53, 1e-3));
  CHECK(zone.peak_note == PeakNote::singular);
}

TEST_CASE("a beam rests on rigid knife edges between its nodes, and does not drift", "[contact]") {
  const int d = GENERATE(2, 3);
  const Mesh mesh =
      d == 2 ? triangle_mesh({40, 2}, {100, 4}) : tetrahedron_mesh({25, 1, 1}, {100, 4, 4});
  Elasticity beam(Lagrange(mesh, 2), {.young = 2e5, .poisson = 0});
  beam.pressure("top", 1);
  beam.contact("bottom", {.obstacle = [d](const Point& x) {
                 return x[d - 1] + std::min(std::abs(x.x() - 10.7), std::abs(x.x() - 89.3));
               }});
  const Solution solution = solved(beam);
  const Point middle = Probe(solution)(Point(50, 2, d == 3 ? 2 : 0));
  constexpr double span = 78.6;
  constexpr double bending = 2e5 * 64 / 12;  // for a unit width
  const double sag = span * span * (5 * span * span - 24 * 10.7 * 10.7) / (384 * bending);
  CHECK_THAT(-middle[d - 1], close_to(sag, 0.02));
  CHECK(std::abs(middle.x()) + (d == 3 ? std::abs(middle.y()) : 0) < 0.01 * sag);
}

TEST_CASE("a chamfer on a rim takes the force of a wedge", "[contact]") {
  const auto way =
      GENERATE(Passage::Way::mover_is_on, Passage::Way::still_is_on, Passage::Way::rigid);
  const double angle = GENERATE(10, 30, 45) * std::numbers::pi / 180;
  CAPTURE(way, angle);
  // A shaft's chamfer touches the rim of a hub of radius 3 at (3, 0), and is pushed in a little.
  Passage press{.label = "press",
                .mover = square_mesh({8, 8}).transformed([=](const Point& x) {
                  const double y = 2 * x.y() - 0.4;
                  return Point(x.x() * (3 + std::min(y, 0.35) * std::tan(angle)), y, 0);
                }),
                .still = translated(square_mesh({7, 9}, {2, 3}), {3, -3, 0}),
                .drive = [](Elasticity& model) { model.fix("mover.top", Axis::y, -0.005); },
                .hold = [](Elasticity& model) { model.fix("still.bottom", Axis::y); },
                .obstacle = [](const Point& x) { return std::max(3 - x.x(), x.y()); },
                .plane = Plane::axisymmetric,
                .order = 2,
                .friction = 0.1};
  const Passage::Run run = press.solve(way);
  REQUIRE(run.last.converged());
  const Point& force = run.forces.back();
  CHECK_THAT(-force.y() / force.x(), close_to(std::tan(angle + std::atan(0.1)), 1e-6));
}

/// Counts the runs of a passage, and those that fail. The others must agree at all of its steps.
void check_passage(int seed, int& runs, int& failed) {
  using Way = Passage::Way;
  const Passage passage = random_passage(seed);
  INFO("seed " << seed << ": " << passage.label);
  const auto forces = [&](Way way, int parts) {
    const Passage::Run run = passage.solve(way, parts);
    ++runs;
    failed += run.last.converged() ? 0 : 1;
    if (passage.clears) CHECK(run.greatest == 0);
    return run.last.converged() ? run.forces : std::vector<Point>();
  };
  const auto check_agree = [](const std::vector<Point>& a, const std::vector<Point>& b) {
    double peak = 0;
    double difference = 0;
    for (std::size_t k = 0; k < std::min(a.size(), b.size()); ++k) {
      peak = std::max({peak, a[k].norm(), b[k].norm()});
      difference = std::max(difference, (a[k] - b[k]).norm());
    }
    CHECK(difference <= 0.1 * peak);
  };
  const std::vector<Point> usual = forces(Way::mover_is_on, 1);
  const std::vector<Point> swapped = forces(Way::still_is_on, 1);
  if (!passage.coarse) check_agree(usual, swapped);
  check_agree(usual, forces(Way::mover_is_on, 3));
  if (passage.obstacle) check_agree(forces(Way::rigid, 1), forces(Way::rigid, 3));
}

TEST_CASE("pins, hooks and teeth pass, whichever side is on and however long the steps are",
          "[bodies]") {
  int runs = 0;
  int failed = 0;
  for (const int seed : {0, 1, 2, 3, 4, 5, 6, 7, 23, 32, 50, 52, 55})
    check_passage(seed, runs, failed);
  CHECK(failed == 0);
}

TEST_CASE("over 500 runs of pins, hooks and teeth", "[.long]") {
  int runs = 0;
  int failed = 0;
  for (int seed = 0; seed < 120; ++seed) check_passage(seed, runs, failed);
  CHECK(runs >= 500);
  CHECK(100 * failed <= runs);
}

}  // namespace corners
