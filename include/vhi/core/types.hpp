#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <limits>

#include "vhi/detail/arithmetic.hpp"
#include "vhi/detail/numbers.hpp"

namespace vhi {

/// A column of any length, such as the unknowns or a load.
using Vector = Eigen::VectorXd;
/// A dense matrix of any size.
using Matrix = Eigen::MatrixXd;
/// A sparse matrix, stored by columns.
using SparseMatrix = Eigen::SparseMatrix<double>;

/// A position or a direction. In 2D the third component is zero.
using Point = Eigen::Vector3d;

/// The argument z = γu of a law: one to three numbers, kept on the stack.
using SiteVector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, 3, 1>;

/// Stands for a missing bound, and for a law's value outside its bounds.
inline constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace vhi
