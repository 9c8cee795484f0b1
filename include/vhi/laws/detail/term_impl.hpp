#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/core/detail/message.hpp"
#include "vhi/laws/detail/term.hpp"

namespace vhi::detail {

VHI_INLINE Softening sampled_softening(const Term& term) {
  Softening result{.certain = false};
  std::vector<double> centres = term.kinks;
  centres.push_back(0);
  for (const double centre : centres) {
    for (const double side : {-1.0, 1.0}) {
      double near = centre + side * std::max(1e-15, 1e-6 * std::abs(centre));
      while (std::abs(near - centre) < 1e15) {
        const double far = centre + 1.5 * (near - centre);
        const auto between = [&](double kink) { return (kink - near) * (kink - far) <= 0; };
        if (std::ranges::any_of(term.kinks, between)) break;
        const double force = term.derivative(near);
        const double change = term.derivative(far) - force;
        if (std::isfinite(change) && std::abs(change) > 1e-9 * std::abs(force)) {
          result.slope = std::max(result.slope, -change / (far - near));
        }
        near = far;
      }
    }
  }
  return result;
}

VHI_INLINE Softening stated_softening(double alpha) {
  require(alpha >= 0, "a law's nonconvexity must not be negative; it is ", alpha);
  return std::isfinite(alpha) ? Softening{.slope = alpha} : Softening{.jumps = true};
}

}  // namespace vhi::detail
