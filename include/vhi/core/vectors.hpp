#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "vhi/core/buffer.hpp"
#include "vhi/core/parallel.hpp"
#include "vhi/core/types.hpp"

namespace vhi::detail {

/// Gives a vector a size, and no values.
inline void allocate(Vector& v, Eigen::Index size) {
  if (v.size() == size) return;
  v.resize(size);
  advise_huge_pages(v.data(), size * sizeof(double));
}

inline Vector zeros(Eigen::Index size) {
  Vector v;
  allocate(v, size);
  parallel_for(count(v), [values = v.data()](int i) { values[i] = 0; });
  return v;
}

/// to = from.
inline void assign(Vector& to, const Vector& from) {
  allocate(to, from.size());
  parallel_for(count(to), [y = to.data(), x = from.data()](int i) { y[i] = x[i]; });
}

inline double dot(const Vector& a, const Vector& b) {
  return parallel_sum(count(a), [x = a.data(), y = b.data()](int i) { return x[i] * y[i]; });
}

/// y += factor x.
inline void add_scaled(Vector& y, double factor, const Vector& x) {
  parallel_for(count(y),
               [to = y.data(), from = x.data(), factor](int i) { to[i] += factor * from[i]; });
}

/// The maximum norm.
inline double largest(const Vector& v) {
  double result = 0;
  for (const double entry : std::span(v.data(), v.size()))
    result = std::max(result, std::abs(entry));
  return result;
}

inline bool all_finite(const double* values, Eigen::Index size) {
  return std::all_of(values, values + size, [](double value) { return std::isfinite(value); });
}

template <class Dense>
bool all_finite(const Dense& values) {
  return all_finite(values.data(), values.size());
}

}  // namespace vhi::detail
