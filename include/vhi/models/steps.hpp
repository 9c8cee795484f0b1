#pragma once

#include <functional>

#include "vhi/models/solution.hpp"
#include "vhi/time/scheme.hpp"

namespace vhi {

/// Equal steps of t from 0 to `end`. It is a load parameter, or the time if anything depends on a
/// rate: inertia, a viscous material, a capacity, wear or a law of the velocity.
struct Steps {
  int count = 10;    ///< The number of steps before any is halved. Positive.
  double end = 1;    ///< The last t. Positive and finite.
  int max_cuts = 6;  ///< How often a step that fails may be halved. From 0 to 30.
  /// Sees each step that was solved. That includes the parts of a step that was cut, or that was
  /// split where friction first meets a curved obstacle.
  std::function<void(const Solution&)> on_step{};
  /// With inertia. Each material then needs a density. A `Diffusion` refuses it.
  bool dynamic = false;
  TimeScheme scheme = TimeScheme::second_order;  ///< It matters only where t is the time.
  /// If positive, steps are halved until the relative error that each adds is below it. It lies in
  /// [0, 1). A step is halved at most 10 times for it.
  double tolerance = 0;
};

}  // namespace vhi
