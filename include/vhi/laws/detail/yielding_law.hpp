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

  LawResponse respond(const LawQuery& query) const override {
    const double t = query.step;
    LawQuery both = query;  // the same y, with the layer as a part of the step
    both.step += compliance_;
    both.remainder[0] -= compliance_ * query.multiplier[0];
    LawResponse out = model_of(law_).respond(both);
    if (out.force[0] <= 0) return model_of(law_).respond(query);
    out.point[0] += compliance_ * out.force[0];
    out.defect[0] = t * (out.force[0] - query.multiplier[0]);
    out.slope[0] = (compliance_ + t * out.slope[0]) / both.step;
    out.rest[0] *= t / both.step;
    return out;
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
