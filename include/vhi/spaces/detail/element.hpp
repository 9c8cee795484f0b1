#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

#include "vhi/core/detail/dense_product.hpp"
#include "vhi/core/detail/dense_solve.hpp"
#include "vhi/core/detail/tensors.hpp"
#include "vhi/spaces/detail/mapped_space.hpp"

namespace vhi::detail {

/// The linear map B from a cell's unknowns to the gradients that its material feels at the points
/// of its rule. The cell's forces are Σ w Bᵀ σ(Bu).
///
/// B is the plain gradient, with three changes. A body of revolution has the hoop strain. A bulk
/// modulus beyond the samples' limit sees only a projection of the dilatation, so that the cell
/// does not lock in volume. And the samples' modes take the amplitudes that leave them without
/// force at small strain, so that it does not lock in bending.
class Element {
 public:
  /// `form` is the material at zero strain: on 3 × 3 gradients if the body is `revolved`.
  void set_up(const CellSamples& samples, int dimension, bool revolved, const Form& form) {
    samples_ = &samples;
    components_ = form.components == 1 ? 1 : dimension;
    width_ = revolved ? 3 : dimension;
    rows_ = form.components * width_;
    unknowns_ = components_ * samples.nodes;
    const int extra = components_ == 1 ? 0 : components_ * samples.modes;
    columns_ = unknowns_ + extra;
    fill_gradients(dimension, revolved);
    relief_ = components_ == 1 ? 0 : relief_for(form);
    if (relief_ > 0) {
      find_pressure_basis(dimension);
      relieve(b_.data(), columns_);
    }

    if (extra > 0) condense(form, extra);
  }

  int unknowns() const { return unknowns_; }

  /// matrix = Σ w Bᵀ C B, for the tangent C at each point.
  void fill_matrix(FunctionRef<const Form&(int point)> tangent, double* matrix) const {
    thread_local DenseProduct product;
    const int depth = samples_->size() * rows_;
    std::vector<double> stresses(static_cast<std::size_t>(depth) * unknowns_, 0.0);
    for (int q = 0; q < samples_->size(); ++q)
      add_stresses(q, tangent(q), 0, unknowns_, &stresses[q * rows_ * unknowns_]);
    std::fill_n(matrix, unknowns_ * unknowns_, 0.0);
    product.add({b_.data(), unknowns_, columns_}, {stresses.data(), unknowns_, unknowns_}, depth,
                {matrix, unknowns_, unknowns_}, false);
  }

  /// Bu at each point. With `for_output`, the bulk modulus turns them into the pressure that
  /// balances the cell's forces.
  std::vector<Eigen::Matrix3d> gradients(std::span<const Point> values, bool for_output) const {
    std::vector<double> u;
    for (const Point& value : values) u.insert(u.end(), value.data(), value.data() + components_);
    std::vector<double> flat(static_cast<std::size_t>(samples_->size()) * rows_, 0.0);
    for (int row = 0; row < count(flat); ++row) {
      flat[row] = std::transform_reduce(u.begin(), u.end(), &b_[row * columns_], 0.0);
    }
    if (for_output && relief_ > 0) relieve(flat.data(), 1);
    std::vector<Eigen::Matrix3d> result(samples_->size(), Eigen::Matrix3d::Zero());
    for (int row = 0; row < count(flat); ++row)
      result[row / rows_](row % rows_ / width_, row % width_) = flat[row];
    return result;
  }

  /// forces += w Bᵀσ at one point.
  void add_forces(int point, const Eigen::Matrix3d& stress, double* forces) const {
    for (int r = 0; r < rows_; ++r) {
      const double factor = samples_->weights[point] * stress(r / width_, r % width_);
      for (int j = 0; j < unknowns_; ++j) forces[j] += factor * row(point, r)[j];
    }
  }

 private:
  double* row(int point, int r) { return &b_[(point * rows_ + r) * columns_]; }
  const double* row(int point, int r) const { return &b_[(point * rows_ + r) * columns_]; }

  void fill_gradients(int dimension, bool revolved) {
    b_.assign(static_cast<std::size_t>(samples_->size()) * rows_ * columns_, 0.0);
    for (int q = 0; q < samples_->size(); ++q) {
      for (int i = 0, j = 0; j < columns_; ++i, j += components_) {
        for (int a = 0; a < components_; ++a) {
          for (int k = 0; k < dimension; ++k)
            row(q, a * width_ + k)[j + a] = samples_->gradient(q, i)[k];
        }
        if (revolved && j < unknowns_)
          row(q, rows_ - 1)[j] = samples_->value(q, i) / samples_->places[q].x.x();
      }
    }
  }

  /// The share β of the dilatation's deviation from its projection that is taken away. That leaves
  /// it the bulk modulus K (1 − β)².
  double relief_for(const Form& form) const {
    double bulk = 0;
    double shear = form.modulus / 2;
    for (int a = 0; a < rows_; a += width_ + 1) {
      for (int b = 0; b < rows_; b += width_ + 1) {
        bulk += form.tensor(a, b) / (width_ * width_);
        shear = std::max(shear, (form.tensor(a, a) - form.tensor(a, b)) / 2);
      }
    }
    const double limit = samples_->bulk_limit * shear;
    return bulk > limit ? 1 - std::sqrt(limit / bulk) : 0;
  }

  /// 1, and for a linear pressure the coordinates, at the points and made orthonormal.
  void find_pressure_basis(int dimension) {
    const int points = samples_->size();
    pressures_.resize(points, samples_->linear_pressure ? dimension + 1 : 1);
    const auto product = [&](int k, int l) {
      double sum = 0;
      for (int q = 0; q < points; ++q)
        sum += samples_->weights[q] * pressures_(q, k) * pressures_(q, l);
      return sum;
    };
    for (int k = 0; k < pressures_.cols(); ++k) {
      for (int q = 0; q < points; ++q)
        pressures_(q, k) = k == 0 ? 1 : samples_->places[q].x[k - 1] - samples_->places[0].x[k - 1];
      for (int l = 0; l < k; ++l) add_column(pressures_, k, -product(k, l), pressures_, l);
      const double length = std::sqrt(product(k, k));
      for (int q = 0; q < points; ++q) pressures_(q, k) /= length;
    }
  }

  /// For some columns of gradients that are stored as B is.
  void relieve(double* gradients, int columns) const {
    const int points = samples_->size();
    std::vector<double> deviation(points);
    for (int j = 0; j < columns; ++j) {
      for (int q = 0; q < points; ++q) {
        deviation[q] = 0;
        for (int r = 0; r < rows_; r += width_ + 1)
          deviation[q] += gradients[(q * rows_ + r) * columns + j];
      }
      for (int k = 0; k < pressures_.cols(); ++k) {
        double part = 0;
        for (int q = 0; q < points; ++q)
          part += samples_->weights[q] * pressures_(q, k) * deviation[q];
        for (int q = 0; q < points; ++q) deviation[q] -= part * pressures_(q, k);
      }
      for (int q = 0; q < points; ++q) {
        for (int r = 0; r < rows_; r += width_ + 1)
          gradients[(q * rows_ + r) * columns + j] -= relief_ * deviation[q] / width_;
      }
    }
  }

  /// Adds to each unknown's column the modes that it moves.
  void condense(const Form& form, int extra) {
    Matrix coupling = Matrix::Zero(columns_, extra);
    thread_local DenseProduct product;
    const int depth = samples_->size() * rows_;
    std::vector<double> stresses(static_cast<std::size_t>(depth) * extra, 0.0);
    for (int q = 0; q < samples_->size(); ++q)
      add_stresses(q, form, unknowns_, extra, &stresses[q * rows_ * extra]);
    product.add({b_.data(), columns_, columns_}, {stresses.data(), extra, extra}, depth,
                {coupling.data(), columns_, columns_}, false);
    Matrix own(extra, extra);
    Matrix amplitudes(extra, unknowns_);
    for (int k = 0; k < extra; ++k) {
      for (int l = 0; l < extra; ++l) own(k, l) = coupling(unknowns_ + l, k);
      for (int j = 0; j < unknowns_; ++j) amplitudes(k, j) = -coupling(j, k);
    }
    solve_dense(own, amplitudes.data(), unknowns_);
    for (int r = 0; r < samples_->size() * rows_; ++r) {
      double* const entries = row(0, r);
      for (int k = 0; k < extra; ++k) {
        const double mode = entries[unknowns_ + k];
        if (mode == 0) continue;
        for (int j = 0; j < unknowns_; ++j) entries[j] += mode * amplitudes(k, j);
      }
    }
  }

  /// Adds w C times some columns of B at one point, row after row.
  void add_stresses(int point, const Form& form, int first, int columns, double* stresses) const {
    for (int r = 0; r < rows_; ++r, stresses += columns) {
      for (int c = 0; c < rows_; ++c) {
        const double factor = samples_->weights[point] * form.tensor(r, c);
        const double* const entries = row(point, c) + first;
        if (factor == 0) continue;
        for (int j = 0; j < columns; ++j) stresses[j] += factor * entries[j];
      }
    }
  }

  const CellSamples* samples_ = nullptr;
  int components_ = 1;
  int width_ = 2;  ///< The derivatives of a component.
  int rows_ = 0;   ///< Of B at one point.
  int unknowns_ = 0;
  int columns_ = 0;  ///< With the modes.
  double relief_ = 0;

  std::vector<double> b_;
  Matrix pressures_;
};

}  // namespace vhi::detail
