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

  void prox(int size, const double* y, double t, double* p, double* slope) const override {
    const double share = 1 / (1 + t * model_of(law_).softening.slope);
    std::array<double, 3> drawn{};
    for (int a = 0; a < size; ++a) drawn[a] = share * y[a] + (1 - share) * anchor_[a];
    model_of(law_).prox(size, drawn.data(), share * t, p, slope);
    for (int e = 0; slope != nullptr && e < size * size; ++e) slope[e] *= share;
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
