#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/detail/function_ref.hpp"
#include "vhi/time/detail/motion.hpp"

namespace vhi::detail {

/// A stiff body feels the least mismatch between its own velocity and its supports'. So theirs
/// comes from very short differences, and is left as given if those cannot tell it from that.
inline void take_prescribed_velocity(const std::vector<char>& fixed,
                                     FunctionRef<Vector(double)> values, double step,
                                     Vector& velocity) {
  constexpr double short_share = 1.0 / 1024;
  constexpr double jump = 100;        // times the rate over a step
  constexpr double uncertain = 1e-3;  // of the difference between the two estimates
  const Vector first = values(0);
  const auto rate_over = [&](double span) {
    return combination(4 / span, combination(1, values(span / 2), -1, first), -1 / span,
                       combination(1, values(span), -1, first));
  };
  const Vector coarse = rate_over(step);
  const Vector fine = rate_over(short_share * step);
  for (int i = 0; i < velocity.size(); ++i) {
    if (fixed[i] == 0 ||
        std::abs(fine[i] - velocity[i]) <= uncertain * std::abs(coarse[i] - fine[i]))
      continue;
    velocity[i] = std::abs(fine[i]) > jump * std::abs(coarse[i]) ? coarse[i] : fine[i];
  }
}

/// The state before t = 0. With inertia, the `fixed` unknowns get the velocity of their values.
inline Motion initial_motion(const TimeMatrices& matrices, Vector u, Vector velocity,
                             const std::vector<char>& fixed, FunctionRef<Vector(double)> values,
                             double step) {
  const Vector zero = zeros(u.size());
  bool shaken = false;
  if (matrices.mass) {
    take_prescribed_velocity(fixed, values, step, velocity);
    shaken = changes_rate({.u = values(0), .velocity = velocity}, step, fixed, values(step));
  }
  Motion motion{.u = std::move(u),
                .rate = velocity,
                .velocity = velocity,
                .inertia = zero,
                .mean_inertia = zero,
                .viscous = zero,
                .relaxed = zero,
                .creep = std::vector(matrices.relaxing.size(), zero)};
  motion.shaken = shaken;
  motion.energy.kinetic = dot(velocity, matrices.mass.times(velocity)) / 2;
  return motion;
}

/// The state just after t = 0, when all that has neither mass nor damping has followed the loads.
/// Two settling solves, one after the other, have each let the rest move by a step. Going back by
/// that much leaves an error of second order.
inline Motion settled_motion(const TimeMatrices& matrices, const Motion& first, Motion second) {
  second.u = combination(2, first.u, -1, second.u);
  second.step = 0;
  second.energy = {.kinetic = second.energy.kinetic};
  second.relaxed = zeros(second.u.size());
  std::ranges::fill(second.creep, second.relaxed);
  const Vector masses = matrices.mass ? diagonal_of(*matrices.mass.matrix) : second.relaxed;
  for (int i = 0; i < masses.size(); ++i) {
    const double back =
        2 * (first.inertia[i] + first.viscous[i] - second.inertia[i] - second.viscous[i]);
    if (masses[i] > 0) second.rate[i] = second.velocity[i];
    (masses[i] > 0 ? second.inertia[i] : second.viscous[i]) += back;
  }
  second.mean_inertia = second.inertia;
  return second;
}

/// A load that is there at once does the work that is stored at once. What the initial state loses
/// in that instant is dissipated.
inline void open_account(double initial, Energy& energy) {
  const double gain = energy.strain + energy.kinetic + energy.potential - initial;
  energy.initial = initial;
  energy.work = std::max(gain, 0.0);
  energy.dissipated = std::max(-gain, 0.0);
}

}  // namespace vhi::detail
