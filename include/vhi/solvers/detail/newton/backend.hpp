#pragma once

#include <cmath>
#include <span>

#include "vhi/core/detail/operator.hpp"

namespace vhi::detail {

/// The operator as the solvers see it. Vectors hold the unknowns that this process owns, and
/// then its ghosts: those of others that its sites read. A displacement has copies there, and a
/// force zeros. `sum` and `max` combine a number over all processes.
class Backend {
 public:
  virtual ~Backend() = default;

  virtual void apply(const Vector& u, Vector& out) = 0;
  /// Sets `tangent` to the Jacobian at u.
  virtual void linearise(const Vector& u) = 0;
  virtual void sum(std::span<double> /*values*/) const {}
  virtual void max(std::span<double> /*values*/) const {}

  /// Copies the owners' entries to the ghosts.
  virtual void share(Vector& /*displacement*/) const {}
  /// Adds the ghosts' entries to their owners'.
  virtual void collect(Vector& /*force*/) const {}

  double greatest(double value) const {
    max({&value, 1});
    return value;
  }
  /// Whether this is the process with the greatest value. Of several, it is the last.
  bool leads(double value) const {
    const bool best = value == greatest(value);
    return greatest(best ? process : -1) == process;
  }
  int owned(const Vector& v) const { return count(v) - ghosts; }
  double inner(const Vector& a, const Vector& b) const {
    return total(parallel_sum(owned(a), [&](int i) { return a[i] * b[i]; }));
  }
  double length(const Vector& v) const { return std::sqrt(inner(v, v)); }

  double total(double value) const {
    sum({&value, 1});
    return value;
  }

  int process = 0;
  int ghosts = 0;
  bool linear = true;
  bool serial = false;
  bool steady = false;  ///< The last solve kept its active set, so this one probably will.
  double most_penalty = infinity;  ///< The greatest penalty ratio that its linear solver bears.
  Tangent tangent;                 ///< A distributed back end leaves its matrix empty.
};

class SerialBackend final : public Backend {
 public:
  /// The operator must outlive it.
  explicit SerialBackend(const AnyOperator& op) : op_(op) {
    linear = op.linear;
    serial = true;
  }

  void apply(const Vector& u, Vector& out) override { op_.apply(u, out); }
  void linearise(const Vector& u) override { tangent = op_.tangent(u); }

 private:
  const AnyOperator& op_;
};

}  // namespace vhi::detail
