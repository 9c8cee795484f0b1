#pragma once

#include <algorithm>
#include <utility>

#include "vhi/core/detail/to_law.hpp"

namespace vhi::detail {

/// A scalar law in series with a layer that gives way by compliance × pressure, and never pulls.
class YieldingLaw final : public LawModel {
 public:
  YieldingLaw(Law law, double compliance) : law_(std::move(law)), compliance_(compliance) {
    softening = model_of(law_).softening;
    // In series, a fall of the slope α becomes one of α/(1 − αc).
    constexpr double steepest = 0.5;
    const double share = softening.slope * compliance;
    softening.jumps = softening.jumps || share > steepest;
    softening.slope /= 1 - std::min(share, steepest);
    thread_safe = model_of(law_).thread_safe;
  }

  void prox(int size, const double* y, double t, double* p, double* slope) const override {
    const double both = t + compliance_;
    model_of(law_).prox(size, y, both, p, slope);
    if (*p >= *y) {
      model_of(law_).prox(size, y, t, p, slope);
      return;
    }
    *p += compliance_ / both * (*y - *p);
    if (slope != nullptr) *slope = (compliance_ + t * *slope) / both;
  }

  bool accepts(int size) const override { return size == 1; }
  double value(int /*size*/, const double* /*z*/, double /*slack*/) const override {
    return not_a_number;
  }

 private:
  Law law_;
  double compliance_;
};

}  // namespace vhi::detail
