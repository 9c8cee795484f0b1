#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/core/detail/message.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/core/types.hpp"

namespace vhi::detail {

/// Gram-Schmidt, twice over.
inline Matrix orthonormalised(Matrix m) {
  for (int j = 0; j < m.cols(); ++j) {
    const double length = std::sqrt(column_dot(m, j, m, j));
    for (int pass = 0; pass < 2; ++pass) {
      for (int k = 0; k < j; ++k) add_column(m, j, -column_dot(m, k, m, j), m, k);
    }
    const double rest = std::sqrt(column_dot(m, j, m, j));
    require(rest > 1e-12 * length, "the columns of the kernel are not independent");
    for (int i = 0; i < m.rows(); ++i) m(i, j) /= rest;
  }
  return m;
}

/// Eliminates with complete pivoting, by column operations on the first `rows` rows, until no
/// entry there exceeds `floor` or 10⁻¹² of the first pivot. Returns the pivots' rows.
inline std::vector<int> eliminate_columns(Matrix& m, int rows, double floor) {
  std::vector<int> pivots;
  for (int k = 0; k < m.cols(); ++k) {
    int row = 0;
    int column = k;
    for (int j = k; j < m.cols(); ++j) {
      for (int i = 0; i < rows; ++i) {
        if (std::abs(m(i, j)) <= std::abs(m(row, column))) continue;
        row = i;
        column = j;
      }
    }
    const double pivot = m(row, column);
    if (std::abs(pivot) <= floor) break;
    if (k == 0) floor = std::max(floor, 1e-12 * std::abs(pivot));
    for (int i = 0; i < m.rows(); ++i) std::swap(m(i, k), m(i, column));
    for (int j = k + 1; j < m.cols(); ++j) add_column(m, j, -m(row, j) / pivot, m, k);
    pivots.push_back(row);
  }
  return pivots;
}

/// As many rows of a tall matrix as it has columns, chosen to be far from dependent.
inline std::vector<int> independent_rows(Matrix m) {
  return eliminate_columns(m, static_cast<int>(m.rows()), 0);
}

/// An orthonormal basis for the null space of a small square matrix.
inline Matrix null_space(const Matrix& square, double floor) {
  const int n = static_cast<int>(square.rows());
  Matrix stacked(2 * n, n);  // the identity below records the column operations
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < 2 * n; ++i)
      stacked(i, j) = i < n ? square(i, j) : static_cast<double>(i - n == j);
  }
  const int rank = count(eliminate_columns(stacked, n, floor));
  Matrix basis(n, n - rank);
  for (int e = 0; e < basis.size(); ++e) basis(e) = stacked(n + e % n, rank + e / n);
  return orthonormalised(basis);
}

}  // namespace vhi::detail
