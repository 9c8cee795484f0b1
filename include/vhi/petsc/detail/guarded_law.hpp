#pragma once

#include <array>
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

  LawResponse respond(const LawQuery& query) const override {
    try {
      return model_of(law_).respond(query);
    } catch (...) {
      error_ = std::current_exception();
      const std::array unknown{not_a_number, not_a_number, not_a_number};
      return {unknown, unknown, unknown};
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
