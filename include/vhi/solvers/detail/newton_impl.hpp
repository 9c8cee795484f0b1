#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/solvers/detail/newton.hpp"
#include "vhi/solvers/detail/penalty_path.hpp"
#include "vhi/solvers/detail/reporting.hpp"
#include "vhi/solvers/detail/rounding_probe.hpp"
#include "vhi/solvers/detail/stepper.hpp"

namespace vhi::detail {

/// Semismooth Newton for equilibrium and γu = prox(γu + tλ), in u and λ together.
///
/// Full steps come first. Their linear model lets the kinks yield at first and firms them up from
/// step to step, which finds the active set on coarse scales before fine ones. If they stop making
/// progress, the method of multipliers takes over: the same step with a line search on the
/// augmented Lagrangian, and λ updated only once that is nearly minimised. It hands back whenever
/// the error is well below that at which full steps last began. Sites that chain the nodes
/// together take the penalty path instead. See docs/solvers.md.
class Newton {
 public:
  Newton(Backend& backend, StepSolver& solver, const ProblemData& problem, RoundingWatch* watch)
      : backend_(backend),
        problem_(problem),
        watch_(watch),
        at_(backend, problem),
        stepper_(backend, solver, problem, at_),
        site_count_(backend.total(problem.sites.size())),
        coulomb_(backend.total(problem.sites.coupled ? 1 : 0) > 0),
        firmest_(std::min(problem.firmest, tuning::firmest)),
        tied_(tied_share(backend, problem)) {}

  Result run(const Options& options, std::vector<Iteration> earlier) {
    start(options);
    if (backend_.steady && options.initial_multipliers.size() > 0) trust_start();
    Result result{.history = std::move(earlier)};
    result.status = iterate(options, result);
    if (watch_ != nullptr) report_rounding(options, result);
    if (result.status == Status::no_equilibrium) {
      result.motion = stepper_.runaway();
      start(options);  // the last iterate is on its way to infinity
    }
    at_.report(result);
    result.message = explain(result, at_.finite);
    return result;
  }

 private:
  /// What the method remembers between steps. A firmness is in units of a site's own stiffness.
  struct Course {
    bool full_steps = true;
    double firmness = 1;
    double best = infinity;  ///< The least error of this run of full steps.
    int stalls = 0;          ///< Full steps since then.
    bool settled = false;    ///< The last one left the active set alone.

    Vector kept_u{};  ///< Where the method of multipliers goes on if full steps fail.
    Vector kept_trial{};
    double kept_firmness = 1;
    double gate = infinity;  ///< Full steps begin again below this error.

    int searches = 0;               ///< Line searches since λ was updated.
    double last_defect = infinity;  ///< At that update.
    int runaways = 0;               ///< Steps in a row in which nothing stopped a free motion.
  };

  /// The firmness at which the kinks together are about as stiff as the body.
  double softest() const {
    if (at_.sharp()) return tuning::softest_sharp;
    return std::min(1.0, tuning::smooth_stiffness / std::max(site_count_, 1.0));
  }

  /// Full steps use a long t: a site that overshoots a kink then comes to rest on it, where a
  /// short t would let it jump to and fro.
  double deciding() const {
    return std::min(
        {course_.firmness, 1.0, tuning::smooth_stiffness / std::sqrt(std::max(site_count_, 1.0))});
  }

  double error() const {
    return std::max(at_.residual.equilibrium, at_.residual.complementarity) * at_.scale;
  }

  void start(const Options& options) {
    const bool warm = backend_.total(count(options.initial_multipliers)) > 0;
    at_.start(options.initial_u, options.initial_multipliers, options.tolerance);
    course_ = {.firmness = warm ? 1 : softest(),
               .kept_u = options.initial_u,
               .kept_trial = at_.state.trial,
               .kept_firmness = softest()};
    softenings_ = 0;
    at_.state.firmness = deciding();
    at_.evaluate();
    if (!warm || !(at_.residual.max() < tuning::close_start)) return;
    course_.firmness = std::min(tuning::firming / at_.residual.max(), firmest_);
    course_.settled = true;
  }

  /// With firm kinks from the first step on, a factorisation also serves one solve after another.
  void trust_start() {
    course_.firmness = firmest_;
    course_.settled = true;
    trusted_sites_ = at_.active_sites;
  }

  /// Begins again with soft kinks if the active set is on the move after all.
  void review_trust(const Options& options) {
    if (!trusted_sites_) return;
    if (course_.full_steps && course_.stalls == 0 &&
        std::abs(at_.active_sites - *trusted_sites_) <= tuning::trusted_changes)
      return;
    trusted_sites_.reset();
    if (at_.residual.max() > tuning::close_start * tuning::close_start) start(options);
  }

  /// Rough steps can throw a slender body far off. If they have, and a factorisation has now taken
  /// over, it is shorter to begin again.
  void review_exactness(const Options& options) {
    const bool was_rough = std::exchange(rough_, !stepper_.exact());
    if (was_rough && !rough_ && !course_.full_steps && course_.gate == infinity) start(options);
  }

  /// A solve that its caller has cut short says nothing. A takes no part in a rigid runaway.
  void report_rounding(const Options& options, const Result& result) {
    const bool cut_short = !result.converged() && result.iterations() == options.max_iterations;
    if (!at_.finite || watch_->doubt.drowned || cut_short) return;
    if (result.status == Status::no_equilibrium && stepper_.is_rigid(stepper_.runaway())) {
      watch_->doubt.hidden_verdict = watch_->doubt.hidden_verdict || hidden_steps_ > 0;
      return;
    }
    review_rounding(backend_, at_, stepper_, problem_, result, *watch_);
  }

  /// Whether rounding has hidden the forces for so long that this solve has no hope.
  bool has_drowned() {
    if (watch_ == nullptr || !backend_.serial) return false;
    hidden_steps_ = at_.drowned ? hidden_steps_ + 1 : 0;
    if (hidden_steps_ > tuning::steps_before_sharpening) watch_->doubt.drowned = true;
    return watch_->doubt.drowned;
  }

  /// Whether to take a further step from a solution. An exact step leaves a smooth residual, which
  /// understates the error, and one more removes it. So does a start without sharp products. With
  /// them, the steps go on while they gain, for a load that is far below the others.
  bool polishes() {
    const double residual = at_.residual.max() / at_.tolerance;
    if (!(residual <= 1) || path_) return false;
    const bool gains =
        at_.sharp() ? residual > tuning::sharply_polished && residual < tuning::progress * polished_
                    : residual > tuning::polished && polished_ == infinity;
    if (!gains || !(stepper_.exact() || (at_.sharp() && steps_ == 0))) return false;
    polished_ = residual;
    return true;
  }

  Status iterate(const Options& options, Result& result) {
    const int limit =
        options.max_iterations.value_or(result.iterations() + tuning::newton_iterations);

    int drowned = 0;
    while (true) {
      const bool last = result.iterations() >= limit;
      const bool polish = !last && polishes();
      if (!at_.finite) return Status::breakdown;
      if (!polish && at_.confirm()) return Status::converged;
      if (last || has_drowned()) return Status::iteration_limit;
      // Coulomb friction has no energy whose fall would prove it, but the body has gone for good.
      drowned = coulomb_ && at_.drowned && stepper_.has_run_off() ? drowned + 1 : 0;
      if (drowned > tuning::most_drowned) return Status::no_equilibrium;
      Iteration report;
      ++steps_;
      const bool searching = course_.full_steps && !course_.settled && !path_;
      if (!searching && ++plain_steps_ % tuning::steps_before_care == 0)
        care_ = std::max(tuning::care * care_, tuning::greatest_care);
      if (!backend_.linear && result.iterations() > 0) {
        at_.linearise();
        at_.evaluate();
      }
      if (needs_path(options)) {
        path_.emplace(at_, stepper_, steps_ > tuning::steps_before_path);
        tied_ = 0;
      }
      const bool stepped = path_step(report) || (course_.full_steps && full_step(report));
      if (!stepped) {
        if (const auto end = safe_step(report)) return *end;
      }
      report.residual = at_.residual;
      report.active_sites = at_.active_sites;
      record(result, report, options);
      review_trust(options);
      if (report.linear_iterations > 0) review_exactness(options);
    }
  }

  /// Where chains fill the domain, only a warm start gives full steps a chance.
  bool needs_path(const Options& options) const {
    if (tied_ == 0) return false;
    if (tied_ < tuning::chained_share || site_count_ < tuning::chained_sites)
      return steps_ > tuning::steps_before_path;
    return options.initial_multipliers.size() == 0 || !course_.full_steps;
  }

  /// Returns false if there is no path, or it has ended. The other steps then go on from its end.
  bool path_step(Iteration& report) {
    if (!path_) return false;
    if (!path_->step(report)) path_.reset();
    course_ = {.firmness = firmest_, .kept_u = at_.u, .kept_trial = at_.state.trial};
    at_.state.firmness = 1;
    at_.evaluate();
    return path_.has_value();
  }

  /// Returns false, having fallen back, if there is no step to take.
  bool full_step(Iteration& report) {
    Course& c = course_;
    double forcing = c.settled ? tuning::settled_forcing : tuning::rough_forcing;
    if (site_count_ == 0 && backend_.linear) forcing = 0;  // one step is the answer
    if (stepper_.linearise({.firmness = c.firmness}) > 0 ||
        !stepper_.find_direction(care_ * forcing, report)) {
      fall_back();
      return false;
    }
    const double defect = at_.residual.complementarity;
    stepper_.adopt_model_multipliers();
    report.step = stepper_.trusted_length();
    stepper_.move(report.step);
    const bool firm = c.firmness >= 1;
    const int active = at_.active_sites;
    c.firmness = std::min(c.firmness * (firm ? tuning::firming : tuning::soft_firming), firmest_);
    at_.state.firmness = deciding();
    at_.evaluate();
    c.settled = firm && active == at_.active_sites;
    if (c.settled && is_wedged(defect) && at_.release_site()) {
      ++releases_;
      c.best = infinity;
      c.stalls = 0;
      return true;
    }
    if (at_.finite && error() < tuning::progress * c.best) {
      c.best = firm ? error() : infinity;
      c.stalls = 0;
      if (firm && c.gate == infinity) {
        assign(c.kept_u, at_.u);
        c.kept_trial = at_.state.trial;
        c.kept_firmness = deciding();
      }
    } else if (!at_.finite ||
               ++c.stalls > (c.gate < infinity ? tuning::later_patience : tuning::first_patience)) {
      fall_back();
    }
    return true;
  }

  /// Whether the forces balance, but the sites on their kinks contradict each other a little.
  bool is_wedged(double defect_before) const {
    const double defect = at_.residual.complementarity;
    return backend_.serial && !coulomb_ && releases_ < tuning::most_releases &&
           defect > at_.tolerance && defect < tuning::slight_wedge &&
           defect > tuning::progress * defect_before &&
           at_.residual.equilibrium < tuning::wedged_balance * defect;
  }

  void fall_back() {
    Course& c = course_;
    c.full_steps = false;
    at_.state.firmness = c.firmness = c.kept_firmness;
    at_.state.trial = c.kept_trial;
    at_.u = c.kept_u;
    if (at_.u.size() == 0) at_.u.setZero(problem_.load.size());
    if (!backend_.linear) at_.linearise();
    at_.refresh();
    at_.evaluate();
  }

  /// One step of the method of multipliers. Returns a status if the solve ends here.
  std::optional<Status> safe_step(Iteration& report) {
    double slope = 0;
    for (const bool monotone : {false, true}) {
      const double drive = stepper_.linearise({.monotone = monotone});
      if (drive > 0 && stepper_.slide()) {
        course_.runaways = 0;
        return std::nullopt;
      }
      course_.runaways = drive > 0 ? course_.runaways + 1 : 0;
      if (drive > 0 && !friction_may_stop(drive)) return Status::no_equilibrium;
      const bool solved = stepper_.find_direction(care_ * tuning::search_forcing, report);
      if (!solved && monotone) return Status::breakdown;
      slope = solved ? stepper_.descent() : 0;
      if (slope < 0) break;
    }
    if (!coulomb_ && stepper_.runs_off()) return Status::no_equilibrium;
    report.step = slope < 0 ? stepper_.step_length(slope) : 0;
    if (report.step == infinity) {
      at_.evaluate();
      // A rough direction may just be far too short.
      const bool certain =
          stepper_.exact() || std::exchange(care_, tuning::greatest_care) == tuning::greatest_care;
      if (certain && !at_.state.frozen) return Status::no_equilibrium;
      report.step = 0;
      at_.state.frozen = false;
    }
    stepper_.move(report.step);
    at_.evaluate();

    const double imbalance = course_.runaways > 0 ? stepper_.held_imbalance() : at_.unbalanced_norm;
    if (imbalance <= tuning::minimised * std::max(at_.update_norm, at_.tolerance * at_.scale)) {
      update_multipliers();
      return std::nullopt;
    }
    ++course_.searches;
    if (course_.searches % tuning::searches_before_softening == 0 && course_.runaways == 0 &&
        softenings_ < tuning::most_softenings) {
      soften();
    } else if (course_.searches > tuning::searches_before_freezing && coulomb_) {
      at_.state.frozen = true;  // Coulomb's law has no energy to descend, but Tresca's has
    }
    return std::nullopt;
  }

  /// Coulomb friction may yet stop a driven motion, until the pressure has found its own balance.
  bool friction_may_stop(double drive) const {
    if (!coulomb_ || course_.runaways > tuning::most_runaways) return false;
    return at_.state.frozen ||
           stepper_.held_imbalance() + at_.update_norm >= tuning::friction_settled * drive;
  }

  /// A slender body is far softer than its sites suggest, and its contact zone then creeps along by
  /// a node a step. Softer kinks let it move freely again.
  void soften() {
    ++softenings_;
    course_.firmness = std::max(tuning::softening * course_.firmness, tuning::softest_search);
    at_.state.firmness = course_.firmness;
    at_.evaluate();
  }

  void update_multipliers() {
    Course& c = course_;
    const double defect = at_.residual.complementarity * at_.scale;
    const double firming = softenings_ > 0 ? tuning::wary_firming : tuning::update_firming;
    if (c.firmness < 1 || (defect > tuning::slow_update * c.last_defect && !at_.state.frozen))
      c.firmness = std::min({firming * c.firmness, firmest_, tuning::firmest_search});
    c.last_defect = defect;
    c.searches = 0;
    at_.state.trial = at_.state.multiplier;
    at_.state.firmness = c.firmness;
    at_.state.frozen = false;
    at_.evaluate();
    if (c.firmness < 1 || error() >= c.gate || c.runaways > 0) return;
    c = {.firmness = std::min(tuning::resumed_firming * c.firmness, firmest_),
         .kept_u = at_.u,
         .kept_trial = at_.state.trial,
         .kept_firmness = c.firmness,
         .gate = tuning::resume_below * error(),
         .last_defect = defect};
    at_.state.firmness = deciding();
    at_.evaluate();
    c.best = error();
  }

  Backend& backend_;
  const ProblemData& problem_;
  RoundingWatch* watch_;  ///< May be null.
  Iterate at_;
  Stepper stepper_;
  double site_count_;
  bool coulomb_;
  double firmest_;
  double tied_;  ///< See `tied_share`. Zero once the path has been taken.
  std::optional<PenaltyPath> path_;
  std::optional<int> trusted_sites_;  ///< The active ones at a start that is trusted.
  int softenings_ = 0;
  int releases_ = 0;
  bool rough_ = false;          ///< The last step came from an iterative solver.
  double polished_ = infinity;  ///< The residual, in tolerances, before the last polishing step.
  int hidden_steps_ = 0;        ///< In a row, whose forces were lost in rounding.
  int steps_ = 0;
  int plain_steps_ = 0;  ///< Without the full ones that search for the active set.
  double care_ = 1;      ///< A factor on the accuracy of the linear solves.
  Course course_;
};

VHI_INLINE Result newton(Backend& backend, StepSolver& solver, const ProblemData& problem,
                         const Options& options, std::vector<Iteration> earlier,
                         RoundingWatch* watch) {
  return Newton(backend, solver, problem, watch).run(options, std::move(earlier));
}

}  // namespace vhi::detail
