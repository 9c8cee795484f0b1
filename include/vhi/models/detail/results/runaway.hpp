#pragma once

#include <algorithm>
#include <vector>

#include "vhi/contact/detail/geometry/rigid_motion.hpp"
#include "vhi/models/detail/physics/step.hpp"

namespace vhi::detail {

/// The rigid motion of the piece that runs off fastest when there is no equilibrium, and its load.
class Runaway : public RigidMotion {
 public:
  Runaway(const Step& step, const Vector& motion) {
    const int m = step.model.medium->components;
    const Lists all = find_bodies(step.model.space());
    const auto speed = [&](int node) { return TracePoint{.nodes = {node}}.value(motion, m); };
    double fastest = 0;
    int fastest_piece = 0;
    for (int piece = 0; piece < all.size(); ++piece) {
      for (const int node : all[piece]) {
        if (speed(node).norm() <= fastest) continue;
        fastest = speed(node).norm();
        fastest_piece = piece;
      }
    }
    pieces = all.size();
    own_nodes_.assign(all[fastest_piece].begin(), all[fastest_piece].end());
    nodes = own_nodes_;
    const AnySpace& space = step.model.space();
    for (const int node : nodes) {
      const Point applied = TracePoint{.nodes = {node}}.value(step.applied(), m);
      centre += space.position(node) / count(nodes);
      velocity += speed(node) / (fastest * count(nodes));
      force += applied;
      moment += cross(space.position(node), applied);
      load += applied.norm();
      work += applied.dot(speed(node)) / fastest;
    }
    moment -= cross(centre, force);
    Tensor inertia = Tensor::Zero();
    Point momentum = Point::Zero();
    for (const int node : nodes) {
      const Point arm = space.position(node) - centre;
      const Tensor part = shifted(outer(arm, arm), -1, arm.dot(arm));
      for (int e = 0; e < 9; ++e) inertia(e) += part(e);
      momentum += cross(arm, speed(node)) / fastest;
      radius = std::max(radius, arm.norm());
    }
    if (m > 1 && invert_block(3, inertia.data())) spin = times(inertia, momentum);
  }

  Runaway(const Runaway&) = delete;
  Runaway& operator=(const Runaway&) = delete;
  ~Runaway() = default;

  int pieces = 0;  ///< Of the whole mesh.
  Point force = Point::Zero();
  Point moment = Point::Zero();  ///< About the centre.
  double work = 0;               ///< The force along the motion.
  double load = 0;               ///< The sum of the nodal forces' sizes.

 private:
  std::vector<int> own_nodes_;
};

}  // namespace vhi::detail
