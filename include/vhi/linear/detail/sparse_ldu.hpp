#pragma once

#include <Eigen/OrderingMethods>
#include <cassert>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>
#include "vhi/core/detail/block_matrix.hpp"

namespace vhi::detail {

/// P A Pᵀ = L D U without pivoting, for a matrix whose pattern is symmetric or nearly so.
///
/// A monotone matrix needs no pivots, and an inexact Newton step costs only time. Without them the
/// factors have the fill of Cholesky's, and their pattern is found once. Eigen's general LU has
/// several times that fill here, and takes longer to compile than the multigrid method.
class SparseLdu {
 public:
  /// Orders the unknowns, and finds the elimination tree and the size of each column.
  void analyse(const BlockMatrix& a) {
    const int n = a.size();
    Eigen::PermutationMatrix<Eigen::Dynamic> permutation;
    Eigen::AMDOrdering<int>()(to_sparse(a), permutation);
    order_.assign(permutation.indices().data(), permutation.indices().data() + n);
    place_.resize(n);
    for (int k = 0; k < n; ++k) place_[order_[k]] = k;

    const BlockMatrix transpose = transposed(a);
    parent_.assign(n, -1);
    start_.assign(n + 1, 0);
    std::vector<int> seen(n, -1);
    for (int k = 0; k < n; ++k) {
      seen[k] = k;
      const auto climb = [&](int i, double /*entry*/) {
        for (; seen[i] != k; i = parent_[i]) {
          if (parent_[i] < 0) parent_[i] = k;
          seen[i] = k;
          ++start_[i + 1];
        }
      };
      visit_row(a, k, climb);
      visit_row(transpose, k, climb);
    }
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    entries_.resize(start_.back());
  }

  /// Row k of L and column k of U come from two triangular solves with the factors so far. Returns
  /// false at a zero pivot.
  bool factorise(const BlockMatrix& a) {
    const int n = a.size();
    assert(n == count(order_) && "the pattern has been analysed");
    const BlockMatrix transpose = transposed(a);
    std::vector<std::int64_t> end(start_);
    std::vector<double> row(n, 0.0);
    std::vector<double> column(n, 0.0);
    std::vector<int> seen(n, -1);
    std::vector<int> reach(n);  // from `top` on: the row's pattern, children before parents
    pivots_.resize(n);
    for (int k = 0; k < n; ++k) {
      int top = n;
      seen[k] = k;
      const auto mark = [&](int i) {
        int length = 0;
        for (; seen[i] != k; i = parent_[i]) {
          seen[i] = k;
          reach[length++] = i;
        }
        while (length > 0) reach[--top] = reach[--length];
      };
      visit_row(a, k, [&](int i, double entry) {
        row[i] = entry;
        mark(i);
      });
      visit_row(transpose, k, [&](int i, double entry) {
        column[i] = entry;
        mark(i);
      });
      double pivot = row[k];
      row[k] = column[k] = 0;
      for (; top < n; ++top) {
        const int i = reach[top];
        const double left = std::exchange(row[i], 0.0);
        const double above = std::exchange(column[i], 0.0);
        for (std::int64_t p = start_[i]; p < end[i]; ++p) {
          row[entries_[p].index] -= entries_[p].upper * left;
          column[entries_[p].index] -= entries_[p].lower * above;
        }
        entries_[end[i]++] = {left / pivots_[i], above / pivots_[i], k};
        pivot -= left / pivots_[i] * above;
      }
      if (pivot == 0 || !std::isfinite(pivot)) return false;
      pivots_[k] = pivot;
    }
    return true;
  }

  Vector solve(const Vector& b) const {
    const int n = count(order_);
    std::vector<double> y(n);
    for (int k = 0; k < n; ++k) y[k] = b[order_[k]];
    for (int k = 0; k < n; ++k) {
      for (std::int64_t p = start_[k]; p < start_[k + 1]; ++p)
        y[entries_[p].index] -= entries_[p].lower * y[k];
    }
    Vector x(n);
    for (int k = n - 1; k >= 0; --k) {
      double sum = y[k] / pivots_[k];
      for (std::int64_t p = start_[k]; p < start_[k + 1]; ++p)
        sum -= entries_[p].upper * y[entries_[p].index];
      x[order_[k]] = y[k] = sum;
    }
    return x;
  }

 private:
  /// L(index, k) and U(k, index), in the list of k.
  struct Entry {
    double lower;
    double upper;
    int index;
  };

  /// Row k of P A Pᵀ, up to its diagonal.
  void visit_row(const BlockMatrix& a, int k, FunctionRef<void(int, double)> visit) const {
    const int b = a.height;
    const int node = order_[k] / b;
    for (int block = a.start[node]; block < a.start[node + 1]; ++block) {
      for (int c = 0; c < b; ++c) {
        const int i = place_[a.column[block] * b + c];
        if (i <= k) visit(i, a.block(block)[c * b + order_[k] % b]);
      }
    }
  }

  std::vector<int> order_;
  std::vector<int> place_;  ///< The inverse of `order_`.
  std::vector<int> parent_;
  std::vector<std::int64_t> start_;
  std::vector<Entry> entries_;
  std::vector<double> pivots_;
};

}  // namespace vhi::detail
