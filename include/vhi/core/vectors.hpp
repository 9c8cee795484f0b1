#pragma once

#include <algorithm>
#include <cmath>

#include "vhi/core/parallel.hpp"
#include "vhi/core/types.hpp"

namespace vhi::detail {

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
  for (int i = 0; i < v.size(); ++i) result = std::max(result, std::abs(v[i]));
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
