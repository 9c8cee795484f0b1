#pragma once

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "support/bodies.hpp"
#include "support/random.hpp"

/// A pin that is pushed into a square-edged bore. Its nose has a chamfer or a fillet, and it has
/// play or an interference. The zone names the whole boundaries.
class RandomPin {
 public:
  explicit RandomPin(std::uint64_t seed) {
    Random random(seed);
    revolved = random.integer(0, 1) == 1;
    order = random.integer(1, 2);
    angle = random.integer(0, 3) == 0 ? 0 : random.uniform(5, 60) * std::numbers::pi / 180;
    play = (random.integer(0, 2) == 0 ? 1 : -1) * std::pow(10, random.uniform(-3, -2));
    friction = random.integer(0, 2) == 0 ? 0 : 0.15;
    steps = std::array{1, 4, 12, 30}[random.integer(0, 3)];
    size_ = random.uniform(0.08, 0.16);
    other_size_ = size_ * random.uniform(0.6, 1.6);
    start_ = random.uniform(0.01, 0.2);
  }

  std::string label() const {
    return detail::text(revolved ? "revolved" : "plane", ", order ", order, ", chamfer ",
                        angle * 180 / std::numbers::pi, ", play ", play, ", friction ", friction,
                        ", steps ", steps, ", sizes ", size_, " and ", other_size_);
  }

  /// The last step, or the one that failed. `greatest` receives the greatest force of any step.
  Solution solve(bool pin_is_on, int step_count, double& greatest) const {
    const Mesh mesh = join({{"pin", pin()}, {"hub", hub()}});
    Elasticity model(
        Lagrange(mesh, order),
        {.young = 2e5, .poisson = 0.3, .plane = revolved ? Plane::axisymmetric : Plane::strain});
    model.fix("hub.right");
    if (!revolved) model.fix("pin.left", Axis::x);
    const double travel = start_ + nose_length() + 1;
    model.fix("pin.top", Axis::y, [=](const Point&, double t) { return -travel * t; });
    Contact contact{.against = pin_is_on ? "hub.skin" : "pin.skin"};
    if (friction > 0) contact.friction = coulomb(friction);
    model.contact(pin_is_on ? "pin.skin" : "hub.skin", contact);
    greatest = 0;
    return model.solve_steps({.count = step_count, .on_step = [&](const Solution& step) {
                                greatest = std::max(greatest, step.zones[0].force.norm());
                              }});
  }

  bool revolved;
  int order;
  double angle;  ///< Of the chamfer to the axis. Zero for a fillet.
  double play;   ///< Negative for an interference.
  double friction;
  int steps;

 private:
  static constexpr double radius = 3;
  static constexpr double relief = 0.4;  ///< By which the nose is narrower.

  double nose_length() const {
    return angle == 0 ? relief : std::min(relief / std::tan(angle), 1.5);
  }

  Mesh pin() const {
    const int nose = std::max(angle == 0 ? 5 : 2, static_cast<int>(nose_length() / size_));
    const int shank = static_cast<int>(2 / size_);
    Mesh mesh = triangle_mesh({static_cast<int>(radius / size_ / 2), nose + shank})
                    .transformed([&](const Point& x) {
                      const double row = x.y() * (nose + shank);
                      const double left = std::max(0.0, 1 - row / nose);  // of the nose
                      const double turn = left * std::numbers::pi / 2.5;
                      const double y = left == 0    ? 2 * (row - nose) / shank
                                       : angle == 0 ? -relief * std::sin(turn)
                                                    : -left * nose_length();
                      const double inset = angle == 0 ? relief * (1 - std::cos(turn))
                                                      : left * nose_length() * std::tan(angle);
                      return Point(x.x() * (radius - play - inset), start_ + nose_length() + y, 0);
                    });
    mesh.name_boundary("skin", [](const Point&) { return true; });
    return mesh;
  }

  Mesh hub() const {
    const int cells = static_cast<int>(3 / other_size_);
    Mesh mesh = translated(triangle_mesh({cells / 2, cells}, {2, 3}), {radius, -3, 0});
    mesh.name_boundary("skin", [](const Point&) { return true; });
    return mesh;
  }

  double size_;
  double other_size_;
  double start_;  ///< The pin's height over the hub.
};
