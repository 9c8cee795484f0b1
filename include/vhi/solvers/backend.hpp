#pragma once

#include <utility>

#include "vhi/linear/step_solver.hpp"

namespace vhi::detail {

/// The operator and the linear algebra, as Newton's method sees them. Vectors hold the unknowns
/// that this process owns, and `sum` and `max` combine a number over all processes.
class Backend {
 public:
  virtual ~Backend() = default;

  virtual void apply(const Vector& u, Vector& out) = 0;
  /// Takes the Jacobian at u, and returns its diagonal.
  virtual Vector linearise(const Vector& u) = 0;
  virtual LinearReport solve(const BlockMatrix& sites, bool sites_symmetric, const Vector& b,
                             Vector& x, Accuracy accuracy) = 0;
  virtual void sum(std::span<double> /*values*/) const {}
  virtual void max(std::span<double> /*values*/) const {}

  double total(double value) const {
    sum({&value, 1});
    return value;
  }

  bool linear = true;
  bool symmetric = true;
};

class SerialBackend final : public Backend {
 public:
  SerialBackend(AnyOperator op, StepSolver& solver) : op_(std::move(op)), solver_(solver) {
    linear = op_.linear;
  }

  void apply(const Vector& u, Vector& out) override { op_.apply(u, out); }

  Vector linearise(const Vector& u) override {
    tangent_ = op_.tangent(u);
    symmetric = tangent_.symmetric;
    solver_.set_tangent(tangent_);
    return diagonal_of(*tangent_.matrix);
  }
  const Tangent& tangent() const { return tangent_; }

  LinearReport solve(const BlockMatrix& sites, bool sites_symmetric, const Vector& b, Vector& x,
                     Accuracy accuracy) override {
    return solver_.solve(sites, sites_symmetric, b, x, accuracy);
  }

 private:
  AnyOperator op_;
  StepSolver& solver_;
  Tangent tangent_;
};

}  // namespace vhi::detail
