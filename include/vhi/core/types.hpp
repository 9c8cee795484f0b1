#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <limits>

namespace vhi {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

/// A position or a direction. In 2D the third component is zero.
using Point = Eigen::Vector3d;

/// The argument z = γu of a law: one to three numbers, kept on the stack.
using SiteVector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, 3, 1>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

namespace detail {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// A container's size as the 32-bit index that the library uses throughout.
template <class Container>
int count(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace detail
}  // namespace vhi
