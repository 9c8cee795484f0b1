#pragma once

#include <functional>
#include <optional>

#include "vhi/core/result.hpp"
#include "vhi/linear/automatic.hpp"

namespace vhi {

/// The defaults work in any units, because every step size and every test is relative.
struct Options {
  Method method = Method::newton;
  double tolerance = 1e-10;  ///< For each part of `Residual`.
  std::optional<int>
      max_iterations{};  ///< Default: 300 for Newton, 20,000 for the proximal iteration.
  LinearMethod linear = LinearMethod::automatic;
  Vector initial_u{};            ///< A warm start. Default: zero.
  Vector initial_multipliers{};  ///< As in `Result::multipliers`. Default: zero.
  std::function<void(const Iteration&)> on_iteration{};
};

}  // namespace vhi
