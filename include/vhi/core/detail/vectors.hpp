#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>

#include "vhi/core/types.hpp"
#include "vhi/detail/buffer.hpp"
#include "vhi/detail/parallel.hpp"

namespace vhi::detail {

// A loop over a whole vector gains nothing from inlining, and each copy of it costs compile time.

/// Gives a vector a size, and no values.
[[gnu::noinline]] inline void allocate(Vector& v, Eigen::Index size) {
  if (v.size() == size) return;
  v.resize(size);
  advise_huge_pages(v.data(), size * sizeof(double));
}

[[gnu::noinline]] inline Vector zeros(Eigen::Index size) {
  Vector v;
  allocate(v, size);
  parallel_for(count(v), [values = v.data()](int i) { values[i] = 0; });
  return v;
}

/// to = from.
[[gnu::noinline]] inline void assign(Vector& to, const Vector& from) {
  allocate(to, from.size());
  parallel_for(count(to), [y = to.data(), x = from.data()](int i) { y[i] = x[i]; });
}

[[gnu::noinline]] inline double dot(const Vector& a, const Vector& b) {
  assert(a.size() == b.size());
  return interleaved_sum(count(a), [x = a.data(), y = b.data()](int i) { return x[i] * y[i]; });
}

/// y += factor x.
[[gnu::noinline]] inline void add_scaled(Vector& y, double factor, const Vector& x) {
  assert(x.size() == y.size());
  parallel_for(count(y),
               [to = y.data(), from = x.data(), factor](int i) { to[i] += factor * from[i]; });
}

/// u, but with the given values where it is fixed.
inline Vector with_values(Vector u, std::span<const char> fixed, const Vector& values) {
  for (int i = 0; i < u.size(); ++i) {
    if (fixed[i] != 0) u[i] = values[i];
  }
  return u;
}

/// The maximum norm.
[[gnu::noinline]] inline double largest(const Vector& v) {
  double result = 0;
  for (const double entry : std::span(v.data(), v.size()))
    result = std::max(result, std::abs(entry));
  return result;
}

[[gnu::noinline]] inline bool all_finite(const double* values, Eigen::Index size) {
  return std::all_of(values, values + size, [](double value) { return std::isfinite(value); });
}

template <class Dense>
bool all_finite(const Dense& values) {
  return all_finite(values.data(), values.size());
}

/// The dot product of two columns.
inline double column_dot(const Matrix& a, int i, const Matrix& b, int j) {
  const double* const x = a.data() + i * a.rows();
  return std::inner_product(x, x + a.rows(), b.data() + j * b.rows(), 0.0);
}

/// Column j of `to` += factor × column k of `from`.
inline void add_column(Matrix& to, int j, double factor, const Matrix& from, int k) {
  assert(to.rows() == from.rows());
  for (int i = 0; i < to.rows(); ++i) to(i, j) += factor * from(i, k);
}

[[gnu::noinline]] inline Vector column(const Matrix& m, int j) {
  Vector v(m.rows());
  std::copy_n(m.data() + j * m.rows(), m.rows(), v.data());
  return v;
}

[[gnu::noinline]] inline double norm(const Vector& v) {
  return std::sqrt(dot(v, v));
}

[[gnu::noinline]] inline void append_column(Matrix& m, const Vector& v) {
  assert(m.rows() == v.size());
  Matrix wider(m.rows(), m.cols() + 1);
  std::copy_n(v.data(), v.size(), std::copy_n(m.data(), m.size(), wider.data()));
  m = std::move(wider);
}

[[gnu::noinline]] inline double sum(const Vector& v) {
  return std::accumulate(v.data(), v.data() + v.size(), 0.0);
}

/// Cuts a stacked vector to some rows, or fills it up with zeros.
[[gnu::noinline]] inline Vector with_rows(const Vector& stacked, int rows) {
  Vector resized = zeros(rows);
  std::copy_n(stacked.data(), std::min(rows, count(stacked)), resized.data());
  return resized;
}

}  // namespace vhi::detail
