#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/detail/function_ref.hpp"
#include "vhi/time/detail/motion.hpp"

namespace vhi::detail {

/// The state before t = 0. With inertia, the `fixed` unknowns get the velocity of their values.
inline Motion initial_motion(const TimeMatrices& matrices, Vector u, Vector velocity,
                             const std::vector<char>& fixed, FunctionRef<Vector(double)> values,
                             double step) {
  const Vector zero = zeros(u.size());
  if (matrices.mass) {
    const Vector rate =
        combination(1, combination(4, values(step / 2), -3, values(0)), -1, values(step));
    for (int i = 0; i < u.size(); ++i) {
      if (fixed[i] != 0) velocity[i] = rate[i] / step;
    }
  }
  Motion motion{.u = std::move(u),
                .rate = velocity,
                .velocity = velocity,
                .inertia = zero,
                .mean_inertia = zero,
                .viscous = zero,
                .relaxed = zero,
                .creep = std::vector(matrices.relaxing.size(), zero)};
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
