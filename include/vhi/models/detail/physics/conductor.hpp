#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/models/detail/physics/medium.hpp"

namespace vhi::detail {

/// The medium of a scalar problem.
class Conductor final : public Medium {
 public:
  /// One conductivity, or one for each cell.
  Conductor(std::shared_ptr<const AnySpace> filled, std::vector<Tensor> conductivity)
      : Medium(std::move(filled), 1), conductivity_(std::move(conductivity)) {
    for (const Tensor& k : conductivity_) {
      Tensor s = symmetric_part(k);
      if (mesh().dimension() == 2) s(2, 2) = infinity;
      require(all_finite(k) && invert_block(3, s.data()),
              "the conductivity must be finite and positive definite");
      symmetric_ = symmetric_ && k(0, 1) == k(1, 0) && k(0, 2) == k(2, 0) && k(1, 2) == k(2, 1);
    }
  }

  std::shared_ptr<Medium> copy() const override { return share<Conductor>(*this); }
  bool linear() const override { return true; }
  bool symmetric() const override { return symmetric_; }

  const Form& form(int cell) const override {
    thread_local Form scalar;
    const int d = mesh().dimension();
    scalar.tensor.setZero();
    scalar.modulus = 0;
    for (int k = 0; k < d; ++k) {
      for (int l = 0; l < d; ++l) scalar.tensor(k, l) = conductivity(cell)(k, l);
      scalar.modulus += conductivity(cell)(k, k) / d;
    }
    return scalar;
  }

  Tensor flux(int cell, const Tensor& gradient) const override {
    Tensor result = Tensor::Zero();
    for (int e = 0; e < 9; ++e) result(0, e % 3) += conductivity(cell)(e) * gradient(0, e / 3);
    return result;
  }

 private:
  const Tensor& conductivity(int cell) const {
    return conductivity_[conductivity_.size() == 1 ? 0 : cell];
  }

  std::vector<Tensor> conductivity_;
  bool symmetric_ = true;
};

}  // namespace vhi::detail
