#pragma once

#include <array>

#include "vhi/core/detail/tensors.hpp"
#include "vhi/spaces/space.hpp"

namespace vhi {

VHI_INLINE double Polynomial::monomial(int term, const Point& x,
                                       std::array<int, 3> derivative) const {
  static constexpr std::array<std::array<int, 3>, 10> plane{
      {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}, {3, 0}, {2, 1}, {1, 2}, {0, 3}}};
  static constexpr std::array<std::array<int, 3>, 10> space{{{0, 0, 0},
                                                             {1, 0, 0},
                                                             {0, 1, 0},
                                                             {0, 0, 1},
                                                             {2, 0, 0},
                                                             {1, 1, 0},
                                                             {0, 2, 0},
                                                             {1, 0, 1},
                                                             {0, 1, 1},
                                                             {0, 0, 2}}};
  using detail::operator-;
  const auto powers = degree == 1 || spatial ? space[term] : plane[term];
  const Point local = detail::times(to_local, x - centre);
  double result = 1;
  for (int a = 0; a < 3; ++a) {
    for (int k = 0; k < derivative[a]; ++k) result *= powers[a] - k;
    for (int k = derivative[a]; k < powers[a]; ++k) result *= local[a];
  }
  return result;
}

VHI_INLINE Point Polynomial::monomial_gradient(int term, const Point& x) const {
  return detail::transposed_times(to_local,
                                  Point(monomial(term, x, {1, 0, 0}), monomial(term, x, {0, 1, 0}),
                                        monomial(term, x, {0, 0, 1})));
}

VHI_INLINE Point Polynomial::value(const Point& x) const {
  using detail::operator*, detail::operator-, detail::operator+=;
  if (degree == 1) {
    const Point local = detail::times(to_local, x - centre);
    Point sum = coefficients[0];
    for (int a = 0; a < 3; ++a) sum += local[a] * coefficients[a + 1];
    return sum;
  }
  Point sum = Point::Zero();
  for (int term = 0; term < terms(); ++term) sum += monomial(term, x) * coefficients[term];
  return sum;
}

VHI_INLINE Eigen::Matrix3d Polynomial::gradient(const Point& x) const {
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (int term = 1; term < terms(); ++term) {
    const Point slope =
        degree == 1 ? Point(to_local(term - 1, 0), to_local(term - 1, 1), to_local(term - 1, 2))
                    : monomial_gradient(term, x);
    for (int e = 0; e < 9; ++e) sum(e) += slope[e / 3] * coefficients[term][e % 3];
  }
  return sum;
}

}  // namespace vhi
