#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "vhi/core/detail/null_space.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/solvers/detail/newton/backend.hpp"

namespace vhi::detail {

/// An orthonormal basis Z of the kernel of A. It is stored body by body, because the motions of one
/// are zero on all others.
class KernelBasis {
 public:
  KernelBasis(const Backend& backend, const Matrix& kernel)
      : backend_(backend), size_(static_cast<int>(kernel.cols())) {
    if (size_ == 0) return;
    find_bodies(kernel);
    for (Body& body : bodies_) {
      orthonormalise(body);
      choose_pins(body);
    }
  }

  int size() const { return size_; }
  int rows() const { return count(body_of_); }

  /// For each motion an unknown, such that Z is far from singular there; -1 on another process.
  const std::vector<int>& pins() const { return pins_; }

  /// Visits the entries of one row of Z, with their columns.
  void for_row(int unknown, FunctionRef<void(int, double)> visit) const {
    if (body_of_[unknown] < 0) return;
    const Body& body = bodies_[body_of_[unknown]];
    for (int j = 0; j < body.motions.cols(); ++j)
      visit(body.first + j, body.motions(place_[unknown], j));
  }

  /// Zᵀv.
  std::vector<double> coefficients(const Vector& v) const {
    std::vector<double> result(size_, 0.0);
    for (const Body& body : bodies_) {
      for (int j = 0; j < body.motions.cols(); ++j)
        result[body.first + j] = parallel_sum(
            body.owned, [&](int i) { return body.motions(i, j) * v[body.unknowns[i]]; });
    }
    backend_.sum(result);
    return result;
  }

  /// Zc.
  Vector motion(const std::vector<double>& c) const {
    Vector result = zeros(count(body_of_));
    for (const Body& body : bodies_) {
      parallel_for(count(body.unknowns), [&](int i) {
        for (int j = 0; j < body.motions.cols(); ++j)
          result[body.unknowns[i]] += c[body.first + j] * body.motions(i, j);
      });
    }
    return result;
  }

 private:
  struct Body {
    int first = 0;                ///< Its first column of Z.
    std::vector<int> unknowns{};  ///< Ascending, so the ghosts come last.
    int owned = 0;
    Matrix motions{};
  };

  /// Columns that share a row belong together. Processes must agree on that, so they make one body.
  void find_bodies(const Matrix& kernel) {
    const int rows = static_cast<int>(kernel.rows());
    DisjointSets sets(size_);
    body_of_.assign(rows, -1);
    place_.resize(rows);
    for (int j = 0; j < size_; ++j) {
      if (!backend_.serial) sets.join(0, j);
      for (int i = 0; i < rows; ++i) {
        if (kernel(i, j) == 0) continue;
        if (body_of_[i] >= 0) sets.join(body_of_[i], j);
        body_of_[i] = j;
      }
    }
    const Lists columns = invert(size_, size_, [&](int j) { return std::array{sets.root(j)}; });
    std::vector<int> numbers(size_);
    for (int j = 0, first = 0; j < size_; first += count(columns[j++])) {
      numbers[j] = count(bodies_);
      if (!columns[j].empty()) bodies_.push_back({first});
    }
    for (int i = 0; i < rows; ++i) {
      if (body_of_[i] < 0) continue;
      Body& body = bodies_[body_of_[i] = numbers[sets.root(body_of_[i])]];
      place_[i] = count(body.unknowns);
      body.unknowns.push_back(i);
      if (i < rows - backend_.ghosts) ++body.owned;
    }
    for (int root = 0; root < size_; ++root) {
      if (columns[root].empty()) continue;
      Body& body = bodies_[numbers[root]];
      body.motions.resize(count(body.unknowns), count(columns[root]));
      for (int j = 0; j < body.motions.cols(); ++j) {
        for (int i = 0; i < body.motions.rows(); ++i)
          body.motions(i, j) = kernel(body.unknowns[i], columns[root][j]);
      }
    }
  }

  /// Gram-Schmidt, twice over.
  void orthonormalise(Body& body) const {
    Matrix& m = body.motions;
    const auto product = [&](int j, int k) {
      return backend_.total(parallel_sum(body.owned, [&](int i) { return m(i, j) * m(i, k); }));
    };
    for (int j = 0; j < m.cols(); ++j) {
      const double length = std::sqrt(product(j, j));
      for (int k = 0; k < 2 * j; ++k) add_column(m, j, -product(k % j, j), m, k % j);
      const double rest = std::sqrt(product(j, j));
      require(rest > 1e-12 * length, "the columns of the kernel are not independent");
      for (int i = 0; i < m.rows(); ++i) m(i, j) /= rest;
    }
  }

  /// By elimination, with the greatest entry of each column as its pivot.
  void choose_pins(const Body& body) {
    Matrix m = body.motions;
    for (int j = 0; j < m.cols(); ++j) {
      int row = -1;
      double size = 0;
      for (int i = 0; i < body.owned; ++i) {
        if (std::abs(m(i, j)) <= size) continue;
        size = std::abs(m(i, j));
        row = i;
      }
      const bool mine = backend_.leads(size);
      pins_.push_back(mine ? body.unknowns[row] : -1);
      std::vector<double> entries(m.cols(), 0.0);
      for (int k = 0; mine && k < m.cols(); ++k) entries[k] = m(row, k);
      backend_.sum(entries);
      for (int k = j + 1; k < m.cols(); ++k) add_column(m, k, -entries[k] / entries[j], m, j);
    }
  }

  const Backend& backend_;
  int size_;
  std::vector<Body> bodies_;
  std::vector<int> body_of_;  ///< For each unknown, or -1.
  std::vector<int> place_;
  std::vector<int> pins_;
};

}  // namespace vhi::detail
