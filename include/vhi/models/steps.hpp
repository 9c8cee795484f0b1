#pragma once

#include <functional>

#include "vhi/models/solution.hpp"

namespace vhi {

/// Equal steps of the load time t from 0 to `end`. Only data that depend on t change.
struct Steps {
  int count = 10;
  double end = 1;
  int max_cuts = 6;  ///< How often a step that fails may be halved.
  /// Sees each step that was solved. That includes the parts of a step that was cut, or that was
  /// split where friction first meets a curved obstacle.
  std::function<void(const Solution&)> on_step{};
};

}  // namespace vhi
