#pragma once

#include <algorithm>
#include <exception>
#include <utility>

#include "vhi/core/detail/to_law.hpp"

namespace vhi::detail {

/// A law that keeps its exception and answers NaN. All ranks then see a residual that is not
/// finite, and stop together.
class GuardedLaw final : public LawModel {
 public:
  GuardedLaw(Law law, std::exception_ptr& error) : law_(std::move(law)), error_(error) {
    softening = model_of(law_).softening;
  }

  void prox(int size, const double* y, double t, double* p, double* slope) const override {
    try {
      model_of(law_).prox(size, y, t, p, slope);
    } catch (...) {
      error_ = std::current_exception();
      std::fill_n(p, size, not_a_number);
      if (slope != nullptr) std::fill_n(slope, size * size, 0.0);
    }
  }
  bool accepts(int size) const override { return model_of(law_).accepts(size); }
  double value(int size, const double* z, double slack) const override {
    return model_of(law_).value(size, z, slack);
  }

 private:
  Law law_;
  std::exception_ptr& error_;
};

}  // namespace vhi::detail
