#pragma once

#include <functional>
#include <optional>

#include "vhi/core/result.hpp"
#include "vhi/linear/automatic.hpp"

namespace vhi {

/// How a problem is solved. The defaults work in any units, because every step size and every test
/// is relative. A solve throws if a member is out of range.
struct Options {
  /// An operator without a Jacobian always gets the proximal iteration.
  Method method = Method::newton;
  double tolerance = 1e-10;  ///< For each part of `Residual`. In (0, 1).
  /// A cap on the whole solve, failed attempts included. Not negative. Default: 20,000. An attempt
  /// that makes no progress ends long before that.
  std::optional<int> max_iterations{};
  LinearMethod linear = LinearMethod::automatic;  ///< A linear solver of your own replaces it.
  Vector initial_u{};  ///< A warm start, with a finite entry for each unknown. Default: zero.
  /// Finite, and stacked as `Result::multipliers` is. Default: zero.
  Vector initial_multipliers{};
  std::function<void(const Iteration&)> on_iteration{};  ///< Sees the state after each iteration.
};

}  // namespace vhi
