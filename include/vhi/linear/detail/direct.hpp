#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "vhi/linear/detail/condensed.hpp"
#include "vhi/linear/detail/factorisation.hpp"
#include "vhi/linear/detail/step_solver.hpp"

namespace vhi::detail {

/// A step solver that prepares J + S anew whenever it changes.
class FactoringSolver : public StepSolver {
 public:
  LinearReport solve(const StepSystem& system, const Vector& b, Vector& x,
                     Accuracy /*accuracy*/) final {
    if (!ready_ || jacobian_ != system.tangent.matrix || !sites_.same_entries(system.sites) ||
        displaced()) {
      ready_ = false;  // also if the factorisation throws
      jacobian_ = system.tangent.matrix;
      sites_ = system.sites;
      ready_ = factor(system);
    }
    const bool solved = ready_ && substitute(b, x) && all_finite(x);
    return {solved ? Outcome::solved : Outcome::indefinite, 1, true};
  }

 private:
  /// Whether someone else has replaced the factors.
  virtual bool displaced() { return false; }
  virtual bool factor(const StepSystem& system) = 0;
  virtual bool substitute(const Vector& b, Vector& x) = 0;

  std::shared_ptr<const BlockMatrix> jacobian_;
  BlockMatrix sites_;
  bool ready_ = false;
};

class DirectSolver final : public FactoringSolver {
 public:
  explicit DirectSolver(LinearContext& context) : context_(context) {}

 private:
  bool factor(const StepSystem& system) override {
    if (!CondensedSolver::pays(system)) {
      condensed_.reset();
      const int before = factors_.analyses();
      const bool regular =
          factors_.compute(add(*system.tangent.matrix, 1, system.sites), system.symmetric());
      context_.setups += factors_.analyses() - before;
      return regular;
    }
    factors_ = {};
    CondensedSolver& condensed = condensed_ ? *condensed_ : condensed_.emplace();
    const int before = condensed.analyses();
    const bool regular = condensed.factor(system);
    context_.setups += condensed.analyses() - before;
    return regular;
  }
  bool substitute(const Vector& b, Vector& x) override {
    x = condensed_ ? condensed_->solve(b) : factors_.solve(b);
    return true;
  }

  LinearContext& context_;
  Factorisation factors_;
  std::optional<CondensedSolver> condensed_;  ///< Instead, where it pays.
};

/// The user's solver.
class ExternalSolver final : public FactoringSolver {
 public:
  explicit ExternalSolver(LinearContext& context) : context_(context), user_(*context.user) {}

 private:
  bool displaced() override {
    if (user_.borrower != this) return true;
    return std::exchange(user_.returned, false) && !user_.holds_matrix();
  }
  bool factor(const StepSystem& system) override {
    symmetric_ = system.symmetric();
    ++context_.setups;
    user_.matrix = to_sparse(add(*system.tangent.matrix, 1, system.sites));
    user_.borrower = this;
    user_.returned = false;
    const bool done = user_.compute();
    // If the library can factorise it, the matrix is not to blame.
    if (!done && !symmetric_ && !user_.missed_asymmetry)
      user_.missed_asymmetry =
          Factorisation().compute(add(*system.tangent.matrix, 1, system.sites), false);
    return done;
  }
  bool substitute(const Vector& b, Vector& x) override {
    constexpr double mismatch = 1e-3;  // more than an iterative solver leaves
    if (!user_.solve(b, x)) return false;
    if (!symmetric_ && norm(Vector(user_.matrix * x) - b) > mismatch * norm(b))
      user_.missed_asymmetry = true;
    return true;
  }

  LinearContext& context_;
  UserSolver& user_;
  bool symmetric_ = true;
};

}  // namespace vhi::detail
