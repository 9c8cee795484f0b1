#pragma once

#include <cstdint>

namespace vhi {

/// How rates and accelerations are formed from the steps.
enum class TimeScheme : std::uint8_t {
  /// The trapezoidal rule for inertia, which keeps the energy; BDF2 for rates, which never rings;
  /// and the exact integral for relaxation.
  second_order,
  backward_euler,  ///< Of order 1. It damps all vibration.
};

}  // namespace vhi
