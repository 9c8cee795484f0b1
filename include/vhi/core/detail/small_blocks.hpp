#pragma once

// Dense column-major blocks of up to 6 × 6, as plain loops. They run as fast as Eigen's
// fixed-size products, mix float and double, and compile in a fraction of the time.

#include <algorithm>
#include <array>
#include <utility>

namespace vhi::detail {

/// c += a b for a (Rows × Inner) and b (Inner × Cols).
template <int Rows, int Inner, int Cols, class A, class B, class C>
[[gnu::always_inline]] inline void multiply_add(const A* __restrict a, const B* __restrict b,
                                                C* __restrict c) {
  for (int j = 0; j < Cols; ++j) {
#pragma GCC unroll 6
    for (int k = 0; k < Inner; ++k) {
#pragma GCC unroll 6
      for (int i = 0; i < Rows; ++i)
        c[j * Rows + i] += static_cast<C>(a[k * Rows + i]) * static_cast<C>(b[j * Inner + k]);
    }
  }
}

/// c += a b for a (size × size) and b (size × columns), where speed does not matter.
inline void multiply_add(int size, int columns, const double* a, const double* b, double* c) {
  for (int j = 0; j < columns; ++j) {
    for (int k = 0; k < size; ++k) {
      for (int i = 0; i < size; ++i) c[j * size + i] += a[k * size + i] * b[j * size + k];
    }
  }
}

/// Gauss-Jordan elimination without pivoting, for a monotone matrix. Returns false if a pivot is
/// not positive.
inline bool invert_block(int size, double* m) {
  for (int p = 0; p < size; ++p) {
    if (!(m[p * size + p] > 0)) return false;
    const double inverse = 1 / std::exchange(m[p * size + p], 1.0);
    for (int r = 0; r < size; ++r) m[p * size + r] *= inverse;
    for (int c = 0; c < size; ++c) {
      if (c == p) continue;
      const double factor = std::exchange(m[c * size + p], 0.0);
      for (int r = 0; r < size; ++r) m[c * size + r] -= factor * m[p * size + r];
    }
  }
  return true;
}

template <int B>
std::array<double, B * B> copy_block(const double* block) {
  std::array<double, B * B> copy;
  std::copy_n(block, B * B, copy.begin());
  return copy;
}

}  // namespace vhi::detail
