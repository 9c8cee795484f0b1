#pragma once

#include <cmath>
#include <utility>

#include "vhi/core/detail/vectors.hpp"

namespace vhi::detail {

/// Gauss-Jordan with row pivoting, for a small matrix. Replaces some column-major right-hand sides
/// by the solutions, or returns false.
inline bool solve_dense(Matrix m, double* sides, int columns) {
  const int n = static_cast<int>(m.rows());
  for (int k = 0; k < n; ++k) {
    int pivot = k;
    for (int i = k; i < n; ++i) pivot = std::abs(m(i, k)) > std::abs(m(pivot, k)) ? i : pivot;
    const auto eliminate = [&](double* column) {
      std::swap(column[k], column[pivot]);
      const double factor = column[k] /= m(k, k);
      for (int i = 0; i < n; ++i) column[i] -= i == k ? 0 : factor * m(i, k);
    };
    std::swap(m(k, k), m(pivot, k));
    for (int j = k + 1; j < n; ++j) eliminate(&m(0, j));
    for (int j = 0; j < columns; ++j) eliminate(sides + j * n);
  }
  return all_finite(sides, n * columns);
}

}  // namespace vhi::detail
