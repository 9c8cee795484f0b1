#pragma once

#include <cassert>
#include <concepts>

#include "vhi/detail/config.hpp"

namespace vhi::detail {

// Sums and multiples of vectors, evaluated at once. Inside this namespace they take the place of
// Eigen's expressions, each shape of which costs every program dozens of instantiations.

template <class V>
concept PlainVector = std::same_as<V, Eigen::Vector3d> || std::same_as<V, Eigen::VectorXd>;

template <class S>
concept Number = std::is_arithmetic_v<S>;

template <PlainVector V, class Body>
inline void for_entries(const V& a, const Body& body) {
  if constexpr (V::SizeAtCompileTime == 3) {
    body(0);
    body(1);
    body(2);
  } else {
    for (Eigen::Index i = 0; i < a.size(); ++i) body(i);
  }
}

template <PlainVector V>
inline V& operator+=(V& a, const V& b) {
  assert(a.size() == b.size());
  for_entries(a, [&](Eigen::Index i) { a[i] += b[i]; });
  return a;
}

template <PlainVector V>
inline V& operator-=(V& a, const V& b) {
  assert(a.size() == b.size());
  for_entries(a, [&](Eigen::Index i) { a[i] -= b[i]; });
  return a;
}

template <PlainVector V, Number S>
inline V& operator*=(V& a, S factor) {
  for_entries(a, [&](Eigen::Index i) { a[i] *= static_cast<double>(factor); });
  return a;
}

template <PlainVector V, Number S>
inline V& operator/=(V& a, S divisor) {
  for_entries(a, [&](Eigen::Index i) { a[i] /= static_cast<double>(divisor); });
  return a;
}

template <PlainVector V>
inline V operator+(V a, const V& b) {
  a += b;
  return a;
}

template <PlainVector V>
inline V operator-(V a, const V& b) {
  a -= b;
  return a;
}

template <PlainVector V>
inline V operator-(V a) {
  a *= -1.0;
  return a;
}

template <PlainVector V, Number S>
inline V operator*(V a, S factor) {
  a *= factor;
  return a;
}

template <Number S, PlainVector V>
inline V operator*(S factor, V a) {
  a *= factor;
  return a;
}

template <PlainVector V, Number S>
inline V operator/(V a, S divisor) {
  a /= divisor;
  return a;
}

}  // namespace vhi::detail
