#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "vhi/solvers/newton.hpp"

namespace vhi::detail {

/// Newton's method for a sequence of loads on one linear operator, which is prepared only once.
class RepeatedSolve {
 public:
  RepeatedSolve(ProblemData problem, const StepSolverFactory& factory)
      : problem_(std::move(problem)),
        solver_(factory(problem_)),
        backend_(problem_.op, *solver_),
        newton_(backend_, problem_) {}

  Result solve(Vector load, const Options& options) {
    problem_.load = std::move(load);
    return newton_.run(options);
  }
  const ProblemData& problem() const { return problem_; }

 private:
  ProblemData problem_;
  std::unique_ptr<StepSolver> solver_;
  SerialBackend backend_;
  Newton newton_;
};

inline std::shared_ptr<const BlockMatrix> symmetric_part(const Tangent& tangent) {
  if (tangent.symmetric) return tangent.matrix;
  BlockMatrix sum = add(*tangent.matrix, 1, transposed(*tangent.matrix));
  for (double& entry : sum.value) entry /= 2;
  return std::make_shared<const BlockMatrix>(std::move(sum));
}

/// The forward-backward iteration in the energy metric M, the symmetric part of A's Jacobian at the
/// start. With α the laws' softening, a step solves the strongly convex problem
///
///     u⁺ = argmin ½‖v − u‖²_M / τ + ⟨A(u) − f, v⟩ + Σ w (j(γv) + α|γ(v − u)|²/2).
///
/// Under the smallness condition that is a contraction whose rate does not depend on the mesh. It
/// needs only values of A. A Φ on all of u is split off by the alternating direction method.
class Proximal {
 public:
  Proximal(const ProblemData& problem, StepSolverFactory factory)
      : problem_(problem),
        factory_(std::move(factory)),
        backend_(problem.op, unused_),
        at_(backend_, problem) {}

  /// Goes on from the iterations that `result` already holds.
  Result run(const Options& options, Result result = {}) {
    start(options);
    result.status = iterate(options, result);
    if (at_.finite && at_.residual.max() <= options.tolerance) result.status = Status::converged;
    at_.report(result);
    result.global_multiplier = eta_;
    result.message = explain(result, at_.finite);
    return result;
  }

 private:
  void start(const Options& options) {
    at_.start(options.initial_u, options.initial_multipliers, options.tolerance);
    metric_ = symmetric_part(backend_.tangent());
    u_ = at_.u;
    force_ = at_.internal;
    if (!backend_.linear || !backend_.symmetric) {
      dual_ = std::make_unique<RepeatedSolve>(
          ProblemData{linear_operator({metric_}), problem_.load, problem_.structure}, factory_);
    }
    if (problem_.global_prox) {
      sigma_ = at_.diagonal.sum() / count(u_) / std::sqrt(count(u_));
      eta_.setZero(u_.size());
      split();
    }
    judge();
  }

  Status iterate(const Options& options, Result& result) {
    Options inner;
    inner.initial_multipliers = options.initial_multipliers;
    double tightening = 1;
    double last_residual = infinity;
    for (int k = 0;; ++k) {
      if (!at_.finite) return Status::breakdown;
      // The residual is smooth, and so understates the error. Two more digits make up for that.
      const double residual = at_.residual.max();
      if (residual <= (residual < last_residual ? 0.01 : 1) * options.tolerance)
        return Status::converged;
      last_residual = residual;
      if (result.iterations() >= options.max_iterations.value_or(20'000))
        return Status::iteration_limit;
      if (!step_) prepare_step();

      Vector load;
      step_->problem().op.apply(u_, load);
      load += problem_.load - force_;
      if (problem_.global_prox) load += sigma_ * (at_.u - u_) - eta_;
      inner.initial_u = u_;
      inner.tolerance = std::max(tightening * std::max(1e-3 * std::min(at_.residual.max(), 1.0),
                                                       0.003 * options.tolerance),
                                 1e-15);
      const Result next = step_->solve(std::move(load), inner);
      if (!next.converged()) return next.status;
      if (next.iterations() == 0) tightening /= 10;

      const Vector before = std::exchange(u_, next.u);
      const Vector force_before = force_;
      problem_.op.apply(u_, force_);
      at_.state.trial = inner.initial_multipliers = next.multipliers;
      const Vector last_point = at_.u;
      if (problem_.global_prox) split();
      judge();
      record(result, {0, at_.residual, tau_, next.linear_iterations(), at_.active_sites}, options);
      if (dual_ && at_.finite) choose_tau(u_ - before, force_ - force_before, k < 2);
      if (problem_.global_prox && k % 10 == 9 && k < 300) balance(last_point);
    }
  }

  void prepare_step() {
    ProblemData inner{{},
                      problem_.load,
                      problem_.structure,
                      problem_.sites,
                      {},
                      problem_.applied_load.size() > 0 ? problem_.applied_load : problem_.load};
    if (problem_.global_prox) inner.structure.kernel.resize(0, 0);
    BlockMatrix matrix = *metric_;
    for (double& entry : matrix.value) entry /= tau_;
    for (int i = 0; problem_.global_prox && i < matrix.size(); ++i) matrix.entry(i, i) += sigma_;
    // On a body that floats, the shift would be a spring that hides a lack of equilibrium.
    if (inner.structure.kernel.size() == 0) {
      SiteModel shift(at_.state, matrix.size(), matrix.height, {});
      shift.set_softening();
      matrix = add(matrix, 1, shift.matrix);
    }
    inner.op = linear_operator({std::make_shared<const BlockMatrix>(std::move(matrix))});
    step_ = std::make_unique<RepeatedSolve>(std::move(inner), factory_);
  }

  /// Computes the residuals of the problem itself.
  void judge() {
    if (problem_.global_prox) {
      at_.refresh();
      at_.internal += eta_;
    } else {
      at_.u = u_;
      at_.internal = force_;
      at_.state.trace(u_);
    }
    at_.evaluate();
  }

  /// Φ's half of a step. It leaves η ∈ ∂Φ(p), and p is the iterate that counts.
  void split() {
    const Vector y = u_ + eta_ / sigma_;
    at_.u = problem_.global_prox(y, 1 / sigma_);
    require(at_.u.size() == y.size(), "the proximal map or projection returned ", at_.u.size(),
            " entries for ", y.size(), " unknowns");
    eta_ = sigma_ * (y - at_.u);
  }

  /// Keeps the two residuals of the splitting alike.
  void balance(const Vector& last_point) {
    const double primal = (u_ - at_.u).norm() / std::max(u_.norm(), at_.u.norm());
    const double dual = sigma_ * (at_.u - last_point).norm() / (eta_.norm() + problem_.load.norm());
    const double factor = std::clamp(std::sqrt(primal / dual), 0.1, 10.0);
    if (!(factor < 0.4 || factor > 2.5)) return;
    sigma_ *= factor;
    step_.reset();
  }

  /// A step contracts along Δu if τ < 2⟨ΔA, Δu⟩/‖ΔA‖², and contracts most at half of that.
  void choose_tau(const Vector& move, const Vector& change, bool may_grow) {
    if (move.norm() < 1e-7 * u_.norm()) return;  // ΔA would be mostly rounding
    const Result image = dual_->solve(change, {.tolerance = 1e-3});
    const double best = dot(change, move) / dot(change, image.u);
    if (!(best > 0) || (best > 0.7 * tau_ && !(may_grow && best > 2 * tau_))) return;
    tau_ = best;
    step_.reset();
  }

  const ProblemData& problem_;
  StepSolverFactory factory_;
  DirectSolver unused_;  ///< The problem itself is only measured, never solved.
  SerialBackend backend_;
  Iterate at_;
  std::shared_ptr<const BlockMatrix> metric_;
  std::unique_ptr<RepeatedSolve> step_;
  std::unique_ptr<RepeatedSolve> dual_;  ///< Applies M⁻¹.
  Vector u_;
  Vector force_;  ///< A(u).
  Vector eta_;
  double tau_ = 1;
  double sigma_ = 0;
};

}  // namespace vhi::detail
