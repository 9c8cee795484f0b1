#pragma once

#include <algorithm>
#include <vector>

#include "vhi/core/detail/null_space.hpp"
#include "vhi/solvers/detail/site_model.hpp"

namespace vhi::detail {

/// The kernel of a singular A, and the part of it that the sites do not hold at present.
///
/// Along a free motion Newton's matrix is singular. If the load drives one, the body has to move
/// until a site stops it. Otherwise the system is consistent, and pinning one unknown for each
/// motion picks one of its solutions without any force on the pin.
class FreeMotions {
 public:
  FreeMotions(const Matrix& kernel, const Sites& sites)
      : sites_(sites),
        kernel_(orthonormalised(kernel)),
        traces_(sites.rows(), kernel.cols()),
        pins_(independent_rows(kernel_)) {
    for (int j = 0; j < kernel_.cols(); ++j) {
      const Vector mode = column(kernel_, j);
      for (int r = 0; r < sites.rows(); ++r) traces_(r, j) = sites.trace(r, mode);
    }
  }

  const std::vector<int>& pins() const { return pins_; }
  bool singular() const { return kernel_.cols() > 0; }

  /// Finds the free motions as the null space of Zᵀ S Z, and pins them in S.
  void find(SiteModel& model, const SiteState& state, const Vector& diagonal) {
    const auto k = kernel_.cols();
    free_.resize(k, 0);
    if (k == 0) return;
    Matrix held = Matrix::Zero(k, k);
    double reference = 0;
    for (int i = 0; i < sites_.size(); ++i) {
      const int first = sites_.first_row[i];
      const int size = sites_.rows(i);
      reference = std::max(
          reference, sites_.weight[i] * state.stiffness[i] / static_cast<double>(kernel_.rows()));
      for (int e = 0; e < size * size; ++e) {
        const double h = sites_.weight[i] * model.tangent(i)[e];
        for (int l = 0; h != 0 && l < k * k; ++l)
          held(l) += h * traces_(first + e / size, l / k) * traces_(first + e % size, l % k);
      }
    }
    const Matrix free = null_space(held, tuning::least_hold * reference);
    free_ = Matrix::Zero(kernel_.rows(), free.cols());
    Matrix at_pins(k, free.cols());
    for (int j = 0; j < free.cols(); ++j) {
      for (int l = 0; l < k; ++l) add_column(free_, j, free(l, j), kernel_, l);
      for (int l = 0; l < k; ++l) at_pins(l, j) = free_(pins_[l], j);
    }
    for (const int j : independent_rows(at_pins)) model.pin(pins_[j], diagonal[pins_[j]]);
  }

  bool any() const { return free_.cols() > 0; }

  /// The orthogonal projection of v on the free motions.
  Vector free_part(const Vector& v) const { return project(free_, v); }

  /// The orthogonal projection of v on the kernel.
  Vector rigid_part(const Vector& v) const { return project(kernel_, v); }

 private:
  static Vector project(const Matrix& basis, const Vector& v) {
    Vector result = zeros(v.size());
    for (int j = 0; j < basis.cols(); ++j) {
      const Vector mode = column(basis, j);
      add_scaled(result, dot(mode, v), mode);
    }
    return result;
  }

  const Sites& sites_;
  Matrix kernel_;  ///< Z, orthonormal.
  Matrix traces_;  ///< γZ.
  std::vector<int> pins_;
  Matrix free_;  ///< Orthonormal.
};

}  // namespace vhi::detail
