#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <limits>

#include "vhi/detail/arithmetic.hpp"
#include "vhi/detail/numbers.hpp"

namespace vhi {

using Vector = Eigen::VectorXd;
using Matrix = Eigen::MatrixXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

/// A position or a direction. In 2D the third component is zero.
using Point = Eigen::Vector3d;

/// The argument z = γu of a law: one to three numbers, kept on the stack.
using SiteVector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, 3, 1>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace vhi
