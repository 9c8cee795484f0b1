#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/solvers/detail/newton/iterate.hpp"
#include "vhi/solvers/detail/newton/newton.hpp"
#include "vhi/solvers/detail/newton/site_model.hpp"
#include "vhi/solvers/detail/reporting.hpp"
#include "vhi/solvers/detail/stall_test.hpp"

namespace vhi::detail {

/// What the proximal iteration prepares. It serves the next solve too, if that has the same A.
struct ProximalSetup {
  ProximalSetup(LinearContext& context, RoundingWatch* watch)
      : step_solver(context, watch), metric_solver(context) {}

  /// Keeps τ, σ and the matrices unless the Jacobian or the kind of problem is new.
  void start(const Tangent& tangent, const ProblemData& problem) {
    if (jacobian == tangent.matrix && given == problem.structure &&
        splits == count(problem.globals))
      return;
    splits = count(problem.globals);
    jacobian = tangent.matrix;
    structure = given = problem.structure;
    metric = symmetric_part(tangent);
    step = {};
    tau = 1;
    sigma = 0;
    if (splits == 0) return;
    const double size = problem.op.size;
    sigma = sum(*tangent.diagonal) / size / std::sqrt(size);
    // σ makes the step's matrix regular.
    structure = share<const Structure>(Structure{given->block_size, given->modes});
  }

  /// M/τ + `splits` σ I + `softening`, made anew only if one of them has changed.
  const Tangent& step_matrix(BlockMatrix softening) {
    if (step.matrix && shift.same_entries(softening)) return step;
    step = {};
    shift = std::move(softening);
    BlockMatrix matrix = *metric.matrix;
    for (double& entry : matrix.value) entry /= tau;
    for (int i = 0; i < matrix.size(); ++i) matrix.entry(i, i) += splits * sigma;
    if (shift.rows() > 0) matrix = add(matrix, 1, shift);
    step = make_tangent(std::move(matrix), true);
    return step;
  }

  std::shared_ptr<const BlockMatrix> jacobian;
  std::shared_ptr<const Structure> given;
  std::shared_ptr<const Structure> structure;  ///< Of the step.
  Tangent metric;                              ///< M.
  BlockMatrix shift;
  Tangent step;  ///< Empty after a change of τ or σ.
  double tau = 1;
  double sigma = 0;
  int splits = 0;  ///< The terms on all of u.
  RepeatedNewton step_solver;
  RepeatedNewton metric_solver;
};

/// The forward-backward iteration in the energy metric M, the symmetric part of A's Jacobian at the
/// start. With α the laws' softening, a step solves the strongly convex problem
///
///     u⁺ = argmin ½‖v − u‖²_M / τ + ⟨A(u) − f, v⟩ + Σ w (j(γv) + α|γ(v − u)|²/2).
///
/// Under the smallness condition that is a contraction whose rate does not depend on the mesh. It
/// needs only values of A. A Φ or K on all of u is split off by the alternating direction method.
class Proximal {
 public:
  Proximal(const ProblemData& problem, ProximalSetup& setup, Log& log)
      : problem_(problem), setup_(setup), log_(log), backend_(problem.op), at_(backend_, problem) {}

  /// `eta`, if not empty, starts the multiplier of Φ.
  Result run(const Options& options, const Vector& eta) {
    start(options, eta);
    Result result;
    result.status = iterate(options, result);
    if (at_.errors.finite && at_.errors.residual.max() <= options.tolerance)
      result.status = Status::converged;
    at_.report(result);
    result.global_multiplier = global_force();
    result.method = Method::proximal;
    result.message = explain(result, log_.size(), at_.errors.finite);
    return result;
  }

 private:
  /// A term on all of u has its own copy p of u, and a multiplier η ∈ ∂Φ(p).
  struct Split {
    Vector point;
    Vector eta;
  };

  void start(const Options& options, const Vector& eta) {
    at_.start(options.initial_u, options.initial_multipliers, options.tolerance);
    setup_.start(backend_.tangent, problem_);
    u_ = at_.u;
    force_ = at_.internal;

    splits_.resize(problem_.globals.size());
    for (Split& part : splits_)
      part.eta = &part == &splits_.back() && eta.size() > 0 ? eta : zeros(u_.size());
    split();
    judge();
  }

  Status iterate(const Options& options, Result& result) {
    Options inner{.linear = options.linear};
    inner.initial_multipliers = options.initial_multipliers;
    double tightening = 1;
    double last_residual = infinity;
    StallTest stall_test(tuning::proximal_steps_to_milestone);
    for (int k = 0;; ++k) {
      if (!at_.errors.finite) return Status::breakdown;
      // The residual is smooth, so it is polished for as long as it falls.
      const double residual = at_.errors.residual.max();
      if (residual <= (residual < last_residual ? tuning::polished : 1) * options.tolerance)
        return Status::converged;
      last_residual = residual;
      if (log_.exhausted() || stall_test.judge(residual, false) != StallTest::Verdict::proceed)
        return Status::iteration_limit;
      ProblemData& step = step_ ? *step_ : step_.emplace(convex_step());

      Vector& load = step.load;
      step.op.apply(u_, load);
      load += problem_.load - force_;
      for (const Split& part : splits_) load += setup_.sigma * (part.point - u_) - part.eta;
      inner.initial_u = u_;
      const double wanted = std::max(tuning::inner_forcing * std::min(residual, 1.0),
                                     tuning::inner_share * options.tolerance);
      inner.tolerance = std::max(tightening * wanted, tuning::least_tolerance);
      const Result next = setup_.step_solver.solve(step, inner);
      if (!next.converged()) {
        for (const Iteration& failed : next.history) {
          if (!log_.exhausted()) log_.record(failed);
        }
        result.motion = next.motion;
        return next.status;
      }
      if (next.iterations() == 0) tightening *= tuning::inner_tightening;

      const Vector before = std::exchange(u_, next.u);
      const Vector force_before = force_;
      problem_.op.apply(u_, force_);
      at_.state.trial = inner.initial_multipliers = next.multipliers;
      const Vector last_point = at_.u;
      split();
      judge();
      log_.record(
          {0, at_.errors.residual, setup_.tau, next.linear_iterations(), at_.errors.active_sites});
      const bool exact_metric = backend_.linear && backend_.tangent.symmetric;
      if (!exact_metric && at_.errors.finite)
        choose_tau(u_ - before, force_ - force_before, k < tuning::steps_to_grow_tau,
                   options.linear);
      if (!splits_.empty() && (k + 1) % tuning::balance_every == 0 && k < tuning::balance_until)
        balance(last_point);
    }
  }

  ProblemData convex_step() {
    BlockMatrix softening;
    const bool softens = std::ranges::any_of(
        problem_.sites.laws, [](const Law& law) { return model_of(law).softening.slope > 0; });
    // On a body that floats, the shift would be a spring that hides a lack of equilibrium.
    if (softens && setup_.structure->kernel.size() == 0) {
      SiteModel shift(at_.state, count(u_), setup_.structure->block_size, {});
      shift.set_softening();
      softening = std::move(shift.matrix);
    }
    return ProblemData{linear_operator(setup_.step_matrix(std::move(softening))),
                       problem_.load,
                       setup_.structure,
                       problem_.sites,
                       {},
                       problem_.applied_load.size() > 0 ? problem_.applied_load : problem_.load};
  }

  void discard_step() {
    step_.reset();
    setup_.step = {};
  }

  /// Computes the residuals of the problem itself.
  void judge() {
    if (splits_.empty()) {
      at_.u = u_;
      at_.internal = force_;
      at_.state.trace(u_);
      at_.evaluate();
      return;
    }
    at_.u = splits_.back().point;
    at_.refresh();
    const Vector force = global_force();
    at_.internal += force;
    at_.global_norm = at_.test.norm(force);
    at_.evaluate();
    // Φ's copy must agree with K's.
    Vector miss = at_.u - splits_.front().point;
    if (largest(miss) == 0) return;
    Residual& residual = at_.errors.residual;
    residual.penetration = std::max(residual.penetration, largest(miss) / at_.errors.reach);
    for (int i = 0; i < miss.size(); ++i) miss[i] *= at_.diagonal()[i];
    residual.complementarity =
        std::hypot(residual.complementarity, at_.test.norm(miss) / at_.errors.scale);
  }

  /// The other half of a step.
  void split() {
    for (int k = 0; k < count(splits_); ++k) {
      Split& part = splits_[k];
      const Vector y = u_ + part.eta / setup_.sigma;
      part.point = problem_.globals[k].checked_prox(y, 1 / setup_.sigma);
      part.eta = setup_.sigma * (y - part.point);
    }
  }

  /// Σ η; empty if there is none.
  Vector global_force() const {
    Vector total = zeros(splits_.empty() ? 0 : u_.size());
    for (const Split& part : splits_) add_scaled(total, 1, part.eta);
    return total;
  }

  /// Keeps the two residuals of the splitting alike.
  void balance(const Vector& last_point) {
    const double primal = std::max(norm(u_ - at_.u), norm(u_ - splits_.front().point)) /
                          std::max(norm(u_), norm(at_.u));
    const double dual =
        setup_.sigma * norm(at_.u - last_point) / (norm(global_force()) + norm(problem_.load));
    const double factor = std::clamp(std::sqrt(primal / dual), 1 / tuning::most_rebalancing,
                                     tuning::most_rebalancing);
    if (!(std::max(factor, 1 / factor) > tuning::least_rebalancing)) return;
    setup_.sigma *= factor;
    discard_step();
  }

  /// A step contracts along Δu if τ < 2⟨ΔA, Δu⟩/‖ΔA‖², and contracts most at half of that.
  void choose_tau(const Vector& move, const Vector& change, bool may_grow, LinearMethod linear) {
    if (norm(move) < tuning::least_move * norm(u_)) return;
    const Result image =
        setup_.metric_solver.solve({linear_operator(setup_.metric), change, problem_.structure},
                                   {.tolerance = tuning::tau_tolerance, .linear = linear});
    const double best = dot(change, move) / dot(change, image.u);
    const bool shrinks = best > 0 && best <= tuning::shrink_tau_below * setup_.tau;
    const bool grows = may_grow && best > tuning::grow_tau_above * setup_.tau;
    if (!shrinks && !grows) return;
    setup_.tau = best;
    discard_step();
  }

  const ProblemData& problem_;
  ProximalSetup& setup_;
  Log& log_;
  SerialBackend backend_;
  Iterate at_;
  std::optional<ProblemData> step_;
  Vector u_;
  Vector force_;  ///< A(u).
  std::vector<Split> splits_;
};

}  // namespace vhi::detail
