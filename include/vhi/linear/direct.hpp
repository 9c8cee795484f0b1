#pragma once

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include "vhi/core/vectors.hpp"
#include "vhi/linear/step_solver.hpp"

namespace vhi::detail {

/// Eigen's LDLᵀ for a symmetric matrix, which must be positive definite, and its LU otherwise.
class Factorisation {
 public:
  bool compute(const BlockMatrix& blocks, bool symmetric) {
    const SparseMatrix matrix = to_sparse(blocks);
    symmetric_ = symmetric;
    if (!symmetric) {
      lu_.compute(matrix);
      return lu_.info() == Eigen::Success;
    }
    if (matrix.nonZeros() != analysed_) ldlt_.analyzePattern(matrix);
    analysed_ = matrix.nonZeros();
    ldlt_.factorize(matrix);
    return ldlt_.info() == Eigen::Success && (ldlt_.vectorD().array() > 0).all();
  }

  Vector solve(const Vector& b) const {
    if (symmetric_) return ldlt_.solve(b);
    return lu_.solve(b);
  }

  /// The next matrix may have another pattern.
  void forget_pattern() { analysed_ = -1; }

 private:
  Eigen::SimplicialLDLT<SparseMatrix> ldlt_;
  Eigen::SparseLU<SparseMatrix> lu_;
  Eigen::Index analysed_ = -1;
  bool symmetric_ = true;
};

/// A step solver that prepares J + S anew whenever it changes.
class FactoringSolver : public StepSolver {
 public:
  void set_tangent(const Tangent& tangent) override {
    tangent_ = tangent;
    ready_ = false;
  }

  LinearReport solve(const BlockMatrix& sites, bool sites_symmetric, const Vector& b, Vector& x,
                     Accuracy /*accuracy*/) final {
    if (!ready_ || displaced() || sites.value != last_sites_) {
      last_sites_ = sites.value;
      ready_ = factor(add(*tangent_.matrix, 1, sites), tangent_.symmetric && sites_symmetric);
    }
    return {ready_ && substitute(b, x) && all_finite(x) ? Outcome::solved : Outcome::indefinite, 1,
            true};
  }

 private:
  virtual bool displaced() const { return false; }
  virtual bool factor(const BlockMatrix& matrix, bool symmetric) = 0;
  virtual bool substitute(const Vector& b, Vector& x) = 0;

  Tangent tangent_;
  Buffer<double> last_sites_;
  bool ready_ = false;
};

class DirectSolver final : public FactoringSolver {
 public:
  void set_tangent(const Tangent& tangent) override {
    FactoringSolver::set_tangent(tangent);
    factors_.forget_pattern();
  }

 private:
  bool factor(const BlockMatrix& matrix, bool symmetric) override {
    return factors_.compute(matrix, symmetric);
  }
  bool substitute(const Vector& b, Vector& x) override {
    x = factors_.solve(b);
    return true;
  }

  Factorisation factors_;
};

/// A user's solver. Several adapters may take turns at it; `owner` says whose matrix it holds.
template <LinearSolver Solver>
class ExternalSolver final : public FactoringSolver {
 public:
  ExternalSolver(Solver& solver, std::shared_ptr<const void*> owner)
      : solver_(solver), owner_(std::move(owner)) {}

 private:
  bool displaced() const override { return *owner_ != this; }
  bool factor(const BlockMatrix& matrix, bool /*symmetric*/) override {
    matrix_ = to_sparse(matrix);  // Eigen's iterative solvers keep a reference to it
    solver_.compute(matrix_);
    *owner_ = this;
    return solver_.info() == Eigen::Success;
  }
  bool substitute(const Vector& b, Vector& x) override {
    x = solver_.solve(b);
    return solver_.info() != Eigen::NumericalIssue;  // an inexact step is still a step
  }

  Solver& solver_;
  std::shared_ptr<const void*> owner_;
  SparseMatrix matrix_;
};

}  // namespace vhi::detail
