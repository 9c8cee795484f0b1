#pragma once

#include <algorithm>
#include <cmath>

#include "vhi/core/detail/tensors.hpp"
#include "vhi/models/material.hpp"

namespace vhi {

VHI_INLINE Material hencky(double bulk, double initial_shear, double final_shear,
                           double yield_strain) {
  for (const double parameter : {bulk, initial_shear, final_shear, yield_strain}) {
    detail::require(parameter > 0 && std::isfinite(parameter),
                    "the parameters of Hencky's material must be positive; one is ", parameter);
  }
  return {.stress = [=](const Tensor& strain) -> Tensor {
            const Tensor deviator = detail::deviator(strain);
            const double shear =
                final_shear +
                (initial_shear - final_shear) /
                    std::hypot(1, std::sqrt(detail::contract(deviator, deviator)) / yield_strain);
            return detail::shifted(deviator, 2 * shear, bulk * detail::trace(strain));
          },
          // If μ rises, the tangent modulus stays above μ₀.
          .monotonicity = std::min(3 * bulk, 2 * std::min(initial_shear, final_shear))};
}

VHI_INLINE double von_mises(const Tensor& stress) {
  const Tensor deviator = detail::deviator(stress);
  return std::sqrt(1.5 * detail::contract(deviator, deviator));
}

}  // namespace vhi
