#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <vector>

#include "vhi/solvers/detail/newton/kernel_basis.hpp"
#include "vhi/solvers/detail/newton/site_model.hpp"

namespace vhi::detail {

/// The kernel of a singular A, and the part of it that the sites do not hold at present.
///
/// Along a free motion Newton's matrix is singular. If the load drives one, the body has to move
/// until a site stops it. Otherwise the system is consistent, and pinning one unknown for each
/// motion picks one of its solutions without any force on the pin.
class FreeMotions {
 public:
  FreeMotions(const Backend& backend, const KernelBasis& kernel, const Sites& sites)
      : backend_(backend),
        sites_(sites),
        kernel_(kernel),
        unknowns_(backend.total(kernel.rows())),
        at_pins_(Matrix::Zero(kernel_.size(), kernel_.size())) {
    if (!singular()) return;
    for (int i = 0; i < sites.size(); ++i) add_traces(i);
    for (int l = 0; l < kernel_.size(); ++l) {
      if (kernel_.pins()[l] >= 0)
        kernel_.for_row(kernel_.pins()[l], [&](int j, double entry) { at_pins_(l, j) = entry; });
    }
    backend.sum({at_pins_.data(), static_cast<std::size_t>(at_pins_.size())});
  }

  /// Those of this process.
  std::vector<int> pins() const {
    std::vector<int> own = kernel_.pins();
    std::erase(own, -1);
    return own;
  }
  bool singular() const { return kernel_.size() > 0; }

  /// Finds the free motions as the null space of Zᵀ S Z, and pins them in S.
  void find(SiteModel& model, const SiteState& state, const Vector& diagonal) {
    if (!singular()) return;
    double reference = 0;
    for (int i = 0; i < sites_.size(); ++i)
      reference = std::max(reference, sites_.weight[i] * state.stiffness[i]);
    free_ =
        null_space(held_by(model), tuning::least_hold * backend_.greatest(reference) / unknowns_);
    Matrix at_pins = Matrix::Zero(kernel_.size(), free_.cols());
    for (int j = 0; j < free_.cols(); ++j) {
      for (int l = 0; l < kernel_.size(); ++l) add_column(at_pins, j, free_(l, j), at_pins_, l);
    }
    for (const int l : independent_rows(at_pins)) {
      const int pin = kernel_.pins()[l];
      if (pin >= 0) model.pin(pin, diagonal[pin]);
    }
  }

  bool any() const { return free_.cols() > 0; }

  /// The orthogonal projection of v on the free motions.
  Vector free_part(const Vector& v) const {
    const std::vector<double> whole = kernel_.coefficients(v);
    std::vector<double> part(whole.size(), 0.0);
    for (int j = 0; j < free_.cols(); ++j) {
      const double amount = std::inner_product(whole.begin(), whole.end(), &free_(0, j), 0.0);
      for (int l = 0; l < count(part); ++l) part[l] += amount * free_(l, j);
    }
    return kernel_.motion(part);
  }

  /// The orthogonal projection of v on the kernel.
  Vector rigid_part(const Vector& v) const { return kernel_.motion(kernel_.coefficients(v)); }

 private:
  void add_traces(int site) {
    std::vector<int> columns;
    const std::size_t first = traces_.size();
    for (int a = 0; a < sites_.rows(site); ++a) {
      const int r = sites_.first_row[site] + a;
      for (int k = sites_.start[r]; k < sites_.start[r + 1]; ++k) {
        kernel_.for_row(sites_.unknown[k], [&](int j, double entry) {
          const auto place = std::ranges::find(columns, j) - columns.begin();
          if (place == count(columns)) {
            columns.push_back(j);
            traces_.emplace_back();
          }
          traces_[first + place][a] += sites_.coefficient[k] * entry;
        });
      }
    }
    columns_.add(columns);
  }

  Matrix held_by(const SiteModel& model) const {
    Matrix held = Matrix::Zero(kernel_.size(), kernel_.size());
    for (int i = 0; i < sites_.size(); ++i) {
      const auto columns = columns_[i];
      const int n = count(columns);
      const int size = sites_.rows(i);
      const std::array<double, 3>* const traces = traces_.data() + columns_.start[i];
      for (int e = 0; e < size * size; ++e) {
        const double h = sites_.weight[i] * model.tangent(i)[e];
        for (int l = 0; h != 0 && l < n * n; ++l)
          held(columns[l % n], columns[l / n]) +=
              h * traces[l / n][e / size] * traces[l % n][e % size];
      }
    }
    backend_.sum({held.data(), static_cast<std::size_t>(held.size())});
    return held;
  }

  const Backend& backend_;
  const Sites& sites_;
  const KernelBasis& kernel_;
  double unknowns_;
  Lists columns_;                              ///< For each site, the motions that move it,
  std::vector<std::array<double, 3>> traces_;  ///< and their γZ.
  Matrix at_pins_;
  Matrix free_;  ///< Orthonormal combinations of Z's columns.
};

}  // namespace vhi::detail
