#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "vhi/core/detail/to_law.hpp"

namespace vhi::detail {

/// j(z) + α|z − anchor|²/2, with j's own softening α. It is convex, and touches j at the anchor.
class StiffenedLaw final : public LawModel {
 public:
  StiffenedLaw(Law law, int size, const double* anchor) : law_(std::move(law)) {
    std::copy_n(anchor, size, anchor_.data());
  }

  LawResponse respond(const LawQuery& query) const override {
    const int size = query.size;
    const double alpha = model_of(law_).softening.slope;
    const double share = 1 / (1 + query.step * alpha);
    LawQuery inner = query;
    inner.step *= share;
    for (int a = 0; a < size; ++a)
      inner.multiplier[a] -= alpha * (query.z[a] - anchor_[a] + query.remainder[a]);
    LawResponse out = model_of(law_).respond(inner);
    for (int a = 0; a < size; ++a) out.force[a] += alpha * (out.point[a] - anchor_[a]);
    for (int e = 0; e < size * size; ++e) {
      out.slope[e] *= share;
      out.rest[e] = share * (out.rest[e] + (e % (size + 1) == 0 ? query.step * alpha : 0));
    }
    return out;
  }

  bool accepts(int size) const override { return model_of(law_).accepts(size); }
  double value(int /*size*/, const double* /*z*/, double /*slack*/) const override {
    return not_a_number;
  }

 private:
  Law law_;
  std::array<double, 3> anchor_{};
};

}  // namespace vhi::detail
