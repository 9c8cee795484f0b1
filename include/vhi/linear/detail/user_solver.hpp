#pragma once

#include "vhi/core/concepts.hpp"

namespace vhi::detail {

/// A user's linear solver with its type erased.
class UserSolver {
 public:
  virtual ~UserSolver() = default;

  /// Prepares the solver for `matrix`.
  virtual bool compute() = 0;
  virtual bool solve(const Vector& b, Vector& x) = 0;
  /// Whether it still solves with `matrix`. Between two solves, its owner may have used it.
  virtual bool holds_matrix() = 0;

  SparseMatrix matrix;             ///< Eigen's iterative solvers keep a reference to it.
  const void* borrower = nullptr;  ///< Who gave it the matrix. Several may take turns.
  bool returned = false;           ///< The user has had it since.
  bool missed_asymmetry = false;   ///< It has failed on a system for its lack of symmetry.
};

template <LinearSolver Solver>
class UserSolverAdapter final : public UserSolver {
 public:
  explicit UserSolverAdapter(Solver& solver) : solver_(solver) {}

  bool compute() override {
    solver_.compute(matrix);
    return solver_.info() == Eigen::Success;
  }

  bool solve(const Vector& b, Vector& x) override {
    x = solver_.solve(b);
    return solver_.info() != Eigen::NumericalIssue;  // an inexact step is still a step
  }

  bool holds_matrix() override {
    if constexpr (requires { solver_.rows(); }) {
      if (static_cast<Eigen::Index>(solver_.rows()) != matrix.rows()) return false;
    }
    constexpr double mismatch = 1e-8;  // far above the residual that a factorisation leaves
    Vector x = Vector::LinSpaced(matrix.rows(), 1, 2);
    const Vector b = matrix * x;
    return solver_.info() == Eigen::Success && solve(b, x) && x.size() == b.size() &&
           (matrix * x - b).norm() <= mismatch * b.norm();
  }

 private:
  Solver& solver_;
};

}  // namespace vhi::detail
