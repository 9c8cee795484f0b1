#pragma once

#include "vhi/core/types.hpp"

namespace vhi::detail {

// Products of 3 × 3 matrices as plain loops. Each shape of Eigen's product expression takes longer
// to compile than a whole header of this library, in every program that includes it.

inline Point times(const Eigen::Matrix3d& a, const Point& x) {
  Point y(0, 0, 0);
  for (int e = 0; e < 9; ++e) y[e % 3] += a(e) * x[e / 3];
  return y;
}

/// aᵀx.
inline Point transposed_times(const Eigen::Matrix3d& a, const Point& x) {
  Point y(0, 0, 0);
  for (int e = 0; e < 9; ++e) y[e / 3] += a(e) * x[e % 3];
  return y;
}

/// x yᵀ.
inline Eigen::Matrix3d outer(const Point& x, const Point& y) {
  Eigen::Matrix3d a;
  for (int e = 0; e < 9; ++e) a(e) = x[e % 3] * y[e / 3];
  return a;
}

/// a : b.
inline double contract(const Eigen::Matrix3d& a, const Eigen::Matrix3d& b) {
  double sum = 0;
  for (int e = 0; e < 9; ++e) sum += a(e) * b(e);
  return sum;
}

inline double trace(const Eigen::Matrix3d& a) {
  return a(0, 0) + a(1, 1) + a(2, 2);
}

/// factor a + shift I.
inline Eigen::Matrix3d shifted(Eigen::Matrix3d a, double factor, double shift) {
  for (int e = 0; e < 9; ++e) a(e) = factor * a(e) + (e % 4 == 0 ? shift : 0);
  return a;
}

inline Eigen::Matrix3d deviator(const Eigen::Matrix3d& a) {
  return shifted(a, 1, -trace(a) / 3);
}

inline Eigen::Matrix3d symmetric_part(const Eigen::Matrix3d& a) {
  Eigen::Matrix3d s;
  for (int e = 0; e < 9; ++e) s(e) = (a(e) + a(e / 3, e % 3)) / 2;
  return s;
}

/// Replaces a matrix by its inverse, and returns its determinant.
inline double invert_tensor(Eigen::Matrix3d& a) {
  Eigen::Matrix3d adjugate;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j)
      adjugate(j, i) = a((i + 1) % 3, (j + 1) % 3) * a((i + 2) % 3, (j + 2) % 3) -
                       a((i + 1) % 3, (j + 2) % 3) * a((i + 2) % 3, (j + 1) % 3);
  }
  const double determinant =
      a(0, 0) * adjugate(0, 0) + a(0, 1) * adjugate(1, 0) + a(0, 2) * adjugate(2, 0);
  a = shifted(adjugate, 1 / determinant, 0);
  return determinant;
}

/// a += factor b.
inline void add_scaled(Eigen::Matrix3d& a, double factor, const Eigen::Matrix3d& b) {
  for (int e = 0; e < 9; ++e) a(e) += factor * b(e);
}

}  // namespace vhi::detail
