#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "support/bodies.hpp"
#include "support/random.hpp"

namespace support {

/// The whole boundary of a mesh, as the group "skin".
inline Mesh with_skin(Mesh mesh) {
  mesh.name_boundary("skin", [](const Point&) { return true; });
  return mesh;
}

/// A body "mover" that is driven past or into a body "still". The zone names their whole
/// boundaries.
struct Passage {
  /// How the zone is given.
  enum class Way : std::uint8_t { mover_is_on, still_is_on, rigid };

  struct Run {
    Solution last;              ///< Or the step that failed.
    std::vector<Point> forces;  ///< On the mover, at the times of `Passage::steps`.
    double greatest = 0;        ///< Of all steps.
  };

  /// The steps are divided into so many parts.
  Run solve(Way way, int parts = 1) const {
    const bool rigid = way == Way::rigid;
    std::vector<NamedMesh> bodies{{"mover", with_skin(mover)}};
    if (!rigid) bodies.push_back({"still", with_skin(still)});
    Elasticity model(Lagrange(join(bodies), order), {.young = 2e5, .poisson = 0.3, .plane = plane});
    drive(model);
    if (!rigid) hold(model);
    Contact contact;
    if (friction > 0) contact.friction = coulomb(friction);
    if (rigid) contact.obstacle = obstacle;
    if (!rigid) contact.against = way == Way::mover_is_on ? "still.skin" : "mover.skin";
    model.contact(way == Way::still_is_on ? "still.skin" : "mover.skin", contact);
    std::vector<Point> forces;
    double greatest = 0;
    const auto record = [&](const Solution& step) {
      const Point force = (way == Way::still_is_on ? -1 : 1) * step.zones[0].force;
      greatest = std::max(greatest, force.norm());
      if (std::abs(step.time * steps - detail::count(forces) - 1) < 1e-9) forces.push_back(force);
    };
    Solution last = model.solve_steps({.count = parts * steps, .on_step = record});
    return {std::move(last), forces, greatest};
  }

  std::string label;
  Mesh mover;
  Mesh still;
  std::function<void(Elasticity&)> drive{};  ///< Gives the mover its supports,
  std::function<void(Elasticity&)> hold{};   ///< and the other body.
  Field obstacle{};                          ///< The other body's shape, if that is known.
  Plane plane = Plane::strain;
  int order = 1;
  int steps = 1;
  double friction = 0;
  bool clears = false;
  /// The contact may be shorter than a facet, so its force depends on whose nodes carry it.
  bool coarse = false;
};

/// The outline of a pin's nose, from its full radius at `along` = 0 to its end at 1.
struct Nose {
  explicit Nose(Random& random)
      : angle(random.integer(0, 2) == 0 ? 0 : random.uniform(5, 60) * std::numbers::pi / 180),
        relief(angle == 0 && random.integer(0, 1) == 0 ? 2.5 : 0.4),
        length(angle == 0 ? relief : std::min(relief / std::tan(angle), 1.5)) {}

  double turn(double along) const { return along * std::numbers::pi / 2.5; }
  double advance(double along) const {
    return angle == 0 ? relief * std::sin(turn(along)) : along * length;
  }
  double inset(double along) const {
    return angle == 0 ? relief * (1 - std::cos(turn(along))) : along * length * std::tan(angle);
  }

  double angle;   ///< Of a chamfer to the axis. Zero for a fillet or a round nose.
  double relief;  ///< The radius of those.
  double length;
};

/// A pin of radius 3 is pushed into a square-edged bore, with play or an interference. A solid one
/// is a quarter of a tube, along z.
inline Passage pin_passage(Random& random, bool solid) {
  constexpr double radius = 3;
  const Nose nose(random);
  const bool revolved = !solid && random.integer(0, 1) == 1;
  const double play = (random.integer(0, 2) == 0 ? 1 : -1) * std::pow(10, random.uniform(-3, -2));
  const double size = (solid ? 2 : 1) * random.uniform(0.08, 0.16);
  const double other_size = size * random.uniform(0.6, 1.6);
  const double start = random.uniform(0.01, 0.2);
  const int front = std::max(nose.angle == 0 ? 5 : 2, static_cast<int>(nose.length / size));
  const int shank = static_cast<int>(2 / size);
  const int depth = static_cast<int>(3 / other_size);
  const std::array round{random.integer(4, 7), random.integer(4, 7)};
  // From the unit square or cube, whose x is radial and whose last coordinate is axial.
  const int axis = solid ? 2 : 1;
  const auto place = [=](const Point& x, double r, double height) {
    const double angle = x.y() * std::numbers::pi / 2;
    return solid ? Point(r * std::cos(angle), r * std::sin(angle), height) : Point(r, height, 0);
  };
  const Mesh pin = solid ? hexahedron_mesh({2, round[0], front + shank})
                         : triangle_mesh({static_cast<int>(radius / size / 2), front + shank});
  const Mesh hub =
      solid ? hexahedron_mesh({2, round[1], depth}) : triangle_mesh({depth / 2, depth});
  Passage passage{
      detail::text(solid      ? "solid"
                   : revolved ? "revolved"
                              : "plane",
                   " pin, chamfer ", nose.angle * 180 / std::numbers::pi, ", relief ", nose.relief,
                   ", play ", play),
      pin.transformed([&](const Point& x) {
        const double row = x[axis] * (front + shank);
        const double along = std::max(0.0, 1 - row / front);
        const double height = along == 0 ? 2 * (row - front) / shank : -nose.advance(along);
        const double share = solid ? 0.4 + 0.6 * x.x() : x.x();
        return place(x, share * (radius - play - nose.inset(along)), start + nose.length + height);
      }),
      hub.transformed(
          [&](const Point& x) { return place(x, radius + 2 * x.x(), 3 * x[axis] - 3); })};
  const double travel = start + nose.length + 1;
  const auto symmetry = [solid](Elasticity& model, const std::string& body) {
    if (!solid) return;
    model.fix(body + ".front", Axis::y);
    model.fix(body + ".back", Axis::x);
  };
  passage.drive = [=](Elasticity& model) {
    symmetry(model, "mover");
    if (!solid && !revolved) model.fix("mover.left", Axis::x);
    model.fix("mover.top", solid ? Axis::z : Axis::y,
              [=](const Point&, double t) { return -travel * t; });
  };
  passage.hold = [=](Elasticity& model) {
    symmetry(model, "still");
    model.fix("still.right");
  };
  passage.obstacle = [=](const Point& x) {
    return std::max(radius - (solid ? std::hypot(x.x(), x.y()) : x.x()), x[axis]);
  };
  passage.plane = revolved ? Plane::axisymmetric : Plane::strain;
  passage.order = solid ? 1 : random.integer(1, 2);
  passage.steps = std::array{1, 4, 12, 30}[random.integer(0, solid ? 2 : 3)];
  passage.clears = play > 0;
  passage.coarse = solid && nose.angle == 0;
  return passage;
}

/// A beam of 10 × 1 ends in a ramp and a plateau, and is pushed lengthwise past a square catch.
inline Passage hook_passage(Random& random) {
  constexpr double barb = 0.15;
  const int cells = 10 * random.integer(5, 10);
  const double ramp = random.integer(2, 5) * 10.0 / cells;  // its length
  const double play = random.integer(0, 3) == 0 ? 0.005 : -random.uniform(0.03, 0.12);
  const Point corner(10 + random.uniform(0.01, 0.2), 1 + barb + play, 0);
  Passage passage{
      detail::text("hook, ramp ", ramp, ", play ", play),
      square_mesh({cells, random.integer(2, 4)}, {10, 1}).transformed([&](const Point& x) {
        const double rise = x.x() < 8.45 ? 0 : barb * std::min(1.0, (10 - x.x()) / ramp);
        return Point(x.x(), x.y() * (1 + rise), 0);
      }),
      translated(triangle_mesh({random.integer(3, 9), 4}), corner)};
  passage.drive = [](Elasticity& model) {
    model.fix("mover.left", {[](const Point&, double t) { return 3.2 * t; }, 0});
  };
  passage.hold = [](Elasticity& model) { model.fix("still.top"); };
  passage.obstacle = [=](const Point& x) {
    return std::max(std::abs(x.x() - corner.x() - 0.5) - 0.5, corner.y() - x.y());
  };
  passage.plane = Plane::stress;
  passage.order = random.integer(1, 2);
  passage.steps = random.integer(6, 30);
  passage.clears = play > 0;
  return passage;
}

/// Two teeth of height 2, with crowned flanks at 20 degrees. One slides into mesh along the flank
/// while it closes on it, and out again. It comes to a backlash or an interference.
inline Passage gear_passage(Random& random) {
  constexpr double pressure_angle = 20 * std::numbers::pi / 180;
  const double crown = random.uniform(0, 0.04);
  const double play = (random.integer(0, 3) == 0 ? 1 : -1) * random.uniform(0.003, 0.02);
  const auto tooth = [&] {
    const std::array cells{random.integer(4, 8), random.integer(8, 20)};
    const Mesh unit = random.integer(0, 1) == 0 ? square_mesh(cells) : triangle_mesh(cells);
    return unit.transformed([&](const Point& x) {
      const double height = 2 * x.y() - 1;  // over the pitch line
      const double half = 0.8 - height * std::tan(pressure_angle) - crown * height * height;
      return Point((2 * x.x() - 1) * half, height, 0);
    });
  };
  const auto offset = [=](double t) -> Point {
    const double out = 1 - std::sin(std::numbers::pi * t);
    return Point(1.6 + play + 0.05 * out * out, 0, 0) +
           2.2 * out * Point(-std::tan(pressure_angle), 1, 0);
  };
  Passage passage{detail::text("gear, crown ", crown, ", play ", play),
                  tooth().transformed([&](const Point& x) -> Point { return offset(0) - x; }),
                  tooth()};
  passage.drive = [=](Elasticity& model) {
    model.fix("mover.bottom",
              [=](const Point&, double t) -> Point { return offset(t) - offset(0); });
  };
  passage.hold = [](Elasticity& model) { model.fix("still.bottom"); };
  passage.order = random.integer(1, 2);
  passage.steps = 2 * random.integer(3, 10);
  passage.clears = play > 0;
  return passage;
}

inline Passage random_passage(int seed) {
  Random random(seed);
  const int kind = seed % 8;
  Passage passage = kind < 4   ? pin_passage(random, kind == 3)
                    : kind < 6 ? hook_passage(random)
                               : gear_passage(random);
  passage.friction = random.integer(0, 2) == 0 ? 0 : 0.15;
  passage.label += detail::text(", order ", passage.order, ", friction ", passage.friction,
                                ", steps ", passage.steps);
  return passage;
}

}  // namespace support
