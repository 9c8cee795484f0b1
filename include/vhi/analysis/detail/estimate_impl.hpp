#pragma once

#include "vhi/analysis/detail/estimator.hpp"
#include "vhi/analysis/estimate.hpp"

namespace vhi {

VHI_INLINE Estimate estimate_error(const Model& model, const Solution& solution) {
  detail::Estimator estimator(detail::Access::data(model), solution);
  Estimate estimate{estimator.run()};
  estimate.error = estimate.indicators.norm();
  estimate.relative = estimator.relative(estimate.error);
  estimate.norm = estimator.norm();
  return estimate;
}

}  // namespace vhi
