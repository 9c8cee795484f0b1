#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "vhi/solvers/detail/newton/chains.hpp"
#include "vhi/solvers/detail/newton/dual_search.hpp"
#include "vhi/solvers/detail/newton/newton.hpp"
#include "vhi/solvers/detail/newton/penalty_path.hpp"
#include "vhi/solvers/detail/newton/watchdog.hpp"
#include "vhi/solvers/detail/precision/rounding_probe.hpp"
#include "vhi/solvers/detail/reporting.hpp"
#include "vhi/solvers/detail/stall_test.hpp"

namespace vhi::detail {

/// Semismooth Newton for equilibrium and γu = prox(γu + tλ), in u and λ together, with the method
/// of multipliers as its safeguard. `iterate` is the pseudocode of docs/solvers.md.
class Newton {
 public:
  Newton(Backend& backend, StepSolver& solver, const ProblemData& problem, const Options& options,
         Log& log, RoundingWatch* watch)
      : backend_(backend),
        problem_(problem),
        options_(options),
        log_(log),
        watch_(watch),
        first_(log.size()),
        at_(backend, problem),
        stepper_(backend, solver, problem, at_),
        chains_(backend, problem),
        site_count_(backend.total(problem.sites.size())),
        coulomb_(backend.total(problem.sites.coupled ? 1 : 0) > 0) {}

  Result run() {
    const Status status = iterate();
    if (watch_ != nullptr && watch_->on) report_rounding(status);
    if (status == Status::no_equilibrium) start(false);  // the iterate is on its way to infinity
    if (status != Status::iteration_limit || !(at_.errors.residual.max() > best_residual_))
      at_.report(result_);
    result_.status = status;
    result_.message = explain(result_, log_.size(), at_.errors.finite, at_floor_);
    return std::move(result_);
  }

 private:
  Status iterate() {
    start(backend_.steady);
    while (true) {
      if (!at_.errors.finite) return Status::breakdown;
      if (!polishes() && at_.confirm()) return Status::converged;
      if (log_.exhausted()) return Status::iteration_limit;
      if (collapses()) return Status::no_equilibrium;
      if (stalls()) return Status::iteration_limit;
      update_model();

      Iteration report;
      if (!path_step(report) && !full_step(report)) multiplier_step(report);
      if (end_) return *end_;
      record(report);
    }
  }

  /// A cold start has soft kinks. A warm one close to a solution has its active set, so its kinks
  /// are as firm as its residual needs; if that set is `trusted`, as firm as can be. One
  /// factorisation then serves solve after solve.
  void start(bool trusted) {
    const bool warm = backend_.total(count(options_.initial_multipliers)) > 0;
    at_.start(options_.initial_u, options_.initial_multipliers, options_.tolerance);
    const double sites = std::max(site_count_, 1.0);
    range_ = {.least = std::min(1.0, tuning::smooth_stiffness / sites),
              .deciding = std::min(1.0, tuning::smooth_stiffness / std::sqrt(sites))};
    if (at_.state.extended)
      range_ = {tuning::least_extended_penalty, range_.deciding, tuning::most_extended_penalty};
    range_.most = std::min(range_.most, backend_.most_penalty);
    watchdog_ = {range_, warm ? 1 : range_.least, false};
    kept_u_ = options_.initial_u;
    kept_multipliers_ = at_.state.trial;
    evaluate();

    const double residual = at_.errors.residual.max();
    path_.reset();
    path_taken_ = false;
    trusted_sites_.reset();
    if (warm && trusted) trusted_sites_ = at_.errors.active_sites;
    if (trusted_sites_ || (warm && residual < tuning::close_start))
      watchdog_ = {range_,
                   std::min(trusted ? infinity : tuning::penalty_growth / residual, range_.most),
                   true};
  }

  void evaluate() {
    at_.state.penalty = watchdog_.response_penalty();
    at_.evaluate();
  }

  /// Whether to take a further step from a solution. An exact step leaves a smooth residual, which
  /// understates the error, and one more removes it. In extended precision the steps go on while
  /// they gain, for a load that is far below the others.
  bool polishes() {
    const double residual = at_.errors.residual.max() / options_.tolerance;
    if (!(residual <= 1) || path_ || log_.exhausted()) return false;
    const bool extended = at_.state.extended;
    const bool gains =
        extended ? residual > tuning::extended_polish && residual < tuning::progress * polished_
                 : residual > tuning::polished && polished_ == infinity;
    if (!gains || !(stepper_.exact() || (extended && steps() == 0))) return false;
    polished_ = residual;
    return true;
  }

  /// Also keeps the best iterate, from the first step that does not improve on it.
  bool stalls() {
    const Errors& errors = at_.errors;
    const double residual = errors.residual.max();
    keeps_best_ = keeps_best_ || path_ || !watchdog_.gaining();
    if (keeps_best_ && residual < best_residual_) {
      best_residual_ = residual;
      at_.report(result_);
    }
    // At the rounding floor the active set stays, and a small unbalanced force is the worst error.
    const double unbalanced = errors.residual.equilibrium;
    const bool same_set = std::exchange(last_active_, errors.active_sites) == errors.active_sites;
    const bool near_floor =
        errors.lost_in_rounding || (same_set && !path_ && unbalanced < tuning::most_noise &&
                                    errors.defect() <= std::max({options_.tolerance, unbalanced,
                                                                 tuning::floor_margin * epsilon}));
    const StallTest::Verdict verdict = stall_test_.judge(residual, near_floor);
    at_floor_ = verdict == StallTest::Verdict::at_floor;
    return verdict != StallTest::Verdict::proceed;
  }

  /// Takes a nonlinear A's Jacobian and the laws' own stiffness, and chooses the forcing term.
  void update_model() {
    if (!backend_.linear && steps() > 0) {
      at_.linearise();
      at_.evaluate();
    }
    if (steps() > 0 && chains_.take_stiffness(at_)) {
      log_.note(EventKind::restart);
      Vector forces = at_.state.multiplier;  // they are about right, though u is far off
      start(false);
      at_.state.trial = kept_multipliers_ = std::move(forces);
      evaluate();
    }
    // A Krylov method misjudges its error if the preconditioner misses some modes.
    const bool seeks_active_set = watchdog_.full_steps() && !watchdog_.settled() && !path_;
    if (!seeks_active_set && ++plain_steps_ % tuning::steps_per_tightening == 0)
      forcing_factor_ =
          std::max(tuning::tightening * forcing_factor_, tuning::least_forcing_factor);
  }

  /// Returns false if the problem needs no penalty path, or that has ended. The other steps then
  /// go on from its end.
  bool path_step(Iteration& report) {
    const bool warm = options_.initial_multipliers.size() > 0;
    if (!path_taken_ && chains_.need_path(steps(), warm, watchdog_.full_steps())) {
      log_.note(EventKind::penalty_path);
      path_.emplace(at_, stepper_, steps() >= tuning::steps_before_path);
      path_taken_ = true;
    }
    if (!path_) return false;
    if (!path_->step(report)) path_.reset();
    watchdog_ = {{1, range_.deciding, range_.most}, range_.most, false};
    checkpoint();
    at_.state.penalty = 1;
    at_.evaluate();
    return path_.has_value();
  }

  /// Returns false if it is the turn of the method of multipliers.
  bool full_step(Iteration& report) {
    if (!watchdog_.full_steps()) return false;
    double forcing = watchdog_.settled() ? tuning::settled_forcing : tuning::rough_forcing;
    if (site_count_ == 0 && backend_.linear && !at_.errors.hidden_rows)
      forcing = 0;  // one step is the answer
    if (stepper_.linearise({.penalty = watchdog_.penalty()}) > 0 ||
        !stepper_.find_direction(forcing_factor_ * forcing, report)) {
      retreat();
      return false;
    }
    const int active = at_.errors.active_sites;
    const double defect = at_.errors.defect();
    stepper_.adopt_model_multipliers();
    report.step = stepper_.trusted_length();
    stepper_.move(report.step);
    watchdog_.raise_penalty();
    evaluate();

    const Watchdog::Verdict verdict = watchdog_.judge(
        at_.errors.finite ? at_.errors.force() : not_a_number, active == at_.errors.active_sites);
    const Residual& residual = at_.errors.residual;
    if (backend_.serial && watchdog_.settled() &&
        residual.equilibrium < tuning::balanced_step * residual.complementarity &&
        dual_search_.run(at_, defect)) {
      watchdog_.forgive();
      return true;
    }
    if (verdict == Watchdog::Verdict::checkpoint) checkpoint();
    retreats_ = verdict == Watchdog::Verdict::retreat;
    return true;
  }

  /// One line search on the augmented Lagrangian in u. λ is updated once that is nearly minimised.
  void multiplier_step(Iteration& report) {
    double slope = 0;
    // If the model is indefinite, the laws' falling slopes are dropped from it.
    for (const bool monotone : {false, true}) {
      const double drive = stepper_.linearise({.monotone = monotone});
      if (drive > 0 && stepper_.slide()) {
        driven_ = false;
        return;
      }
      driven_ = drive > 0;
      if (drive > 0 && runs_off(stepper_.along_drive(), pressures_settled(drive))) return;
      const bool solved = stepper_.find_direction(forcing_factor_ * tuning::search_forcing, report);
      if (!solved && monotone) {
        end_ = Status::breakdown;
        return;
      }
      slope = solved ? stepper_.descent() : 0;
      if (slope < 0) break;
    }
    report.step = slope < 0 ? stepper_.step_length(slope) : 0;
    if (report.step == infinity) {
      if (runs_off(stepper_.along_direction(), !coulomb_)) return;
      report.step = 0;
    }
    stepper_.move(report.step);
    at_.evaluate();

    const Errors& errors = at_.errors;
    const double imbalance = driven_ ? stepper_.held_imbalance() : errors.unbalanced;
    if (imbalance <=
        tuning::minimised * std::max(errors.update, options_.tolerance * errors.scale)) {
      update_multipliers();
    } else if (!driven_ && watchdog_.count_search()) {
      evaluate();
    }
  }

  void update_multipliers() {
    const Errors& errors = at_.errors;
    const double defect_before = std::exchange(last_defect_, errors.defect());
    watchdog_.count_update(errors.residual.complementarity * errors.scale);
    if (backend_.serial && errors.unbalanced < tuning::balanced_update * errors.update)
      dual_search_.run(at_, defect_before);
    at_.state.trial = at_.state.multiplier;
    evaluate();
    if (driven_ || !watchdog_.resumes(at_.errors.force())) return;
    log_.note(EventKind::full_steps);
    checkpoint();
    evaluate();
  }

  void checkpoint() {
    assign(kept_u_, at_.u);
    kept_multipliers_ = at_.state.trial;
  }

  void retreat() {
    log_.note(EventKind::line_search);
    watchdog_.retreat();
    at_.state.trial = kept_multipliers_;
    at_.u = kept_u_.size() > 0 ? kept_u_ : zeros(at_.u.size());
    if (!backend_.linear) at_.linearise();
    at_.refresh();
    evaluate();
  }

  /// Coulomb friction may yet stop a driven motion, until all else is in balance.
  bool pressures_settled(double drive) const {
    return !coulomb_ ||
           stepper_.held_imbalance() + at_.errors.update < tuning::friction_settled * drive;
  }

  /// Under Coulomb friction, a body without equilibrium may wander for good. A limit analysis
  /// decides that, once the body has gone far or the steps are many.
  bool collapses() {
    if (!coulomb_ || at_.kernel.size() == 0 || analysed_ ||
        !(at_.errors.lost_in_rounding || steps() >= tuning::steps_before_limit_analysis))
      return false;
    analysed_ = true;
    return runs_off(stepper_.along_collapse(), false);
  }

  /// Ends the solve if a ray proves that there is no equilibrium.
  bool runs_off(const Ray& ray, bool settled) {
    if (!proves_no_equilibrium(backend_, at_, ray, settled)) return false;
    result_.motion = ray.direction();
    rigid_runaway_ = ray.rigid();
    end_ = Status::no_equilibrium;
    return true;
  }

  /// Logs a step, and then acts on what it has shown.
  void record(Iteration report) {
    report.residual = at_.errors.residual;
    report.active_sites = at_.errors.active_sites;
    if (stepper_.take_fallback()) log_.note(EventKind::factorisation);
    log_.record(report);
    if (std::exchange(retreats_, false)) retreat();
    if (!trusted_sites_) return;
    if (watchdog_.gaining() &&
        std::abs(report.active_sites - *trusted_sites_) <= tuning::trusted_changes)
      return;
    // The active set is on the move after all.
    trusted_sites_.reset();
    if (!(at_.errors.residual.max() > tuning::close_start * tuning::close_start)) return;
    log_.note(EventKind::restart);
    start(false);
  }

  /// An attempt that the budget has cut short says nothing, and A takes no part in a rigid motion.
  void report_rounding(Status status) {
    Doubt& doubt = watch_->doubt;
    const bool failed = status != Status::converged;
    if (!at_.errors.finite || (failed && log_.exhausted())) return;
    if (rigid_runaway_ && analysed_) return;
    doubt.at_floor = doubt.at_floor || (failed && (at_floor_ || at_.errors.lost_in_rounding));
    doubt.lost = doubt.lost || (failed && at_.errors.lost_in_rounding);
    if ((doubt.at_floor && backend_.serial) || rigid_runaway_) return;
    review_rounding(backend_, at_, stepper_, problem_, !failed, log_.since(first_), *watch_);
  }

  int steps() const { return log_.size() - first_; }

  Backend& backend_;
  const ProblemData& problem_;
  const Options& options_;
  Log& log_;
  RoundingWatch* watch_;  ///< May be null.
  int first_;             ///< The iterations of earlier attempts.
  Iterate at_;
  Stepper stepper_;
  Chains chains_;
  double site_count_;
  bool coulomb_;

  Watchdog::Range range_;
  Watchdog watchdog_;
  Vector kept_u_;  ///< The checkpoint. Empty for zero.
  Vector kept_multipliers_;
  bool retreats_ = false;
  std::optional<PenaltyPath> path_;
  bool path_taken_ = false;
  std::optional<int> trusted_sites_;  ///< The active ones at a start that is trusted.
  DualSearch dual_search_;
  double last_defect_ = infinity;  ///< At the last update of λ.
  bool driven_ = false;  ///< In the last step, the load drove a free motion that nothing stopped.
  int plain_steps_ = 0;  ///< Without the full ones that seek the active set.
  double forcing_factor_ = 1;
  double polished_ = infinity;  ///< The residual, in tolerances, before the last polishing step.

  StallTest stall_test_{tuning::steps_to_milestone};
  int last_active_ = 0;
  bool at_floor_ = false;
  bool keeps_best_ = false;
  double best_residual_ = infinity;  ///< Of the iterate in `result_`.
  std::optional<Status> end_;
  bool analysed_ = false;
  bool rigid_runaway_ = false;
  Result result_;
};

VHI_INLINE Result newton(Backend& backend, StepSolver& solver, const ProblemData& problem,
                         const Options& options, Log& log, RoundingWatch* watch) {
  return Newton(backend, solver, problem, options, log, watch).run();
}

}  // namespace vhi::detail
