#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "vhi/solvers/options.hpp"
#include "vhi/solvers/stepper.hpp"

namespace vhi::detail {

/// Semismooth Newton for equilibrium and γu = prox(γu + tλ), in u and λ together.
///
/// Full steps come first. Their linear model lets the kinks yield at first and firms them up from
/// step to step, which finds the active set on coarse scales before fine ones. If they stop making
/// progress, the method of multipliers takes over: the same step with a line search on the
/// augmented Lagrangian, and λ updated only once that is nearly minimised. It hands back whenever
/// the error is well below that at which full steps last began. See docs/solvers.md.
class Newton {
 public:
  Newton(Backend& backend, const ProblemData& problem)
      : backend_(backend),
        problem_(problem),
        at_(backend, problem),
        stepper_(backend, problem, at_),
        site_count_(backend.total(problem.sites.size())),
        coulomb_(backend.total(problem.sites.coupled ? 1 : 0) > 0) {}

  /// May be called again after the load has changed; a linear A is then not prepared again.
  Result run(const Options& options) {
    start(options);
    Result result;
    result.status = iterate(options, result);
    if (result.status == Status::no_equilibrium)
      start(options);  // the last iterate is on its way to infinity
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

  /// A smooth motion meets about 1/N of the stiffness that N single sites feel.
  double softest() const { return std::min(1.0, 2 / std::max(site_count_, 1.0)); }

  /// Full steps use a long t: a site that overshoots a kink then comes to rest on it, where a
  /// short t would let it jump to and fro.
  double deciding() const {
    return std::min({course_.firmness, 1.0, 2 / std::sqrt(std::max(site_count_, 1.0))});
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
  }

  Status iterate(const Options& options, Result& result) {
    for (bool polished = false;;) {
      const bool last = result.iterations() >= options.max_iterations.value_or(300);
      const double residual = at_.residual.max() / options.tolerance;
      // An exact step leaves a smooth residual, which understates the error. One more removes it.
      const bool polish = residual <= 1 && residual > 0.01 && stepper_.exact() && !last &&
                          !std::exchange(polished, true);
      if (!at_.finite) return Status::breakdown;
      if (!polish && at_.confirm()) return Status::converged;
      if (last) return Status::iteration_limit;
      Iteration report;
      if (!backend_.linear && result.iterations() > 0) {
        at_.linearise();
        at_.evaluate();
      }
      if (!course_.full_steps || !full_step(report)) {
        if (const auto end = safe_step(report)) return *end;
      }
      report.residual = at_.residual;
      report.active_sites = at_.active_sites;
      record(result, report, options);
    }
  }

  /// Returns false, having fallen back, if there is no step to take.
  bool full_step(Iteration& report) {
    Course& c = course_;
    const double forcing = site_count_ == 0 && backend_.linear ? 0 : c.settled ? 0.01 : 0.3;
    if (stepper_.linearise({.firmness = c.firmness}) > 0 ||
        !stepper_.find_direction(forcing, report)) {
      fall_back();
      return false;
    }
    stepper_.adopt_model_multipliers();
    stepper_.move(1);
    const bool firm = c.firmness >= 1;
    const int active = at_.active_sites;
    c.firmness = std::min(c.firmness * (firm ? 10 : 3.5), 1e6);
    at_.state.firmness = deciding();
    at_.evaluate();
    c.settled = firm && active == at_.active_sites;
    if (at_.finite && error() < 0.7 * c.best) {
      c.best = firm ? error() : infinity;
      c.stalls = 0;
      if (firm && c.gate == infinity) {
        assign(c.kept_u, at_.u);
        c.kept_trial = at_.state.trial;
        c.kept_firmness = deciding();
      }
    } else if (!at_.finite || ++c.stalls > (c.gate < infinity ? 1 : 4)) {
      fall_back();
    }
    return true;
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
      // Coulomb friction may yet stop the motion, until the pressure has found its own balance.
      if (drive > 0 &&
          (!coulomb_ || course_.runaways > 40 ||
           (!at_.state.frozen && stepper_.held_imbalance() + at_.update_norm < 1e-3 * drive))) {
        return Status::no_equilibrium;
      }
      const bool solved = stepper_.find_direction(0.05, report);
      if (!solved && monotone) return Status::breakdown;
      slope = solved ? stepper_.descent() : 0;
      if (slope < 0) break;
    }
    if (!coulomb_ && stepper_.runs_off()) return Status::no_equilibrium;
    report.step = slope < 0 ? stepper_.step_length(slope) : 0;
    if (report.step == infinity) {
      at_.evaluate();
      if (!at_.state.frozen) return Status::no_equilibrium;
      report.step = 0;
      at_.state.frozen = false;
    }
    stepper_.move(report.step);
    at_.evaluate();

    const double imbalance = course_.runaways > 0 ? stepper_.held_imbalance() : at_.unbalanced_norm;
    if (imbalance <= 0.3 * std::max(at_.update_norm, at_.tolerance * at_.scale)) {
      update_multipliers();
    } else if (++course_.searches % 5 == 0 && course_.runaways == 0 && softenings_ < 6) {
      soften();
    } else if (course_.searches > 10 && coulomb_) {
      at_.state.frozen = true;  // Coulomb's law has no energy to descend, but Tresca's has
    }
    return std::nullopt;
  }

  /// A slender body is far softer than its sites suggest, and its contact zone then creeps along by
  /// a node a step. Softer kinks let it move freely again.
  void soften() {
    ++softenings_;
    at_.state.firmness = course_.firmness *= 0.01;
    at_.evaluate();
  }

  void update_multipliers() {
    Course& c = course_;
    const double defect = at_.residual.complementarity * at_.scale;
    if (c.firmness < 1 || (defect > 0.2 * c.last_defect && !at_.state.frozen))
      c.firmness = std::min(4 * c.firmness, 1e4);
    c.last_defect = defect;
    c.searches = 0;
    at_.state.trial = at_.state.multiplier;
    at_.state.firmness = c.firmness;
    at_.state.frozen = false;
    at_.evaluate();
    if (c.firmness < 1 || error() >= c.gate || c.runaways > 0) return;
    c = {.firmness = std::min(100 * c.firmness, 1e6),
         .kept_u = at_.u,
         .kept_trial = at_.state.trial,
         .kept_firmness = c.firmness,
         .gate = 0.03 * error(),
         .last_defect = defect};
    at_.state.firmness = deciding();
    at_.evaluate();
    c.best = error();
  }

  Backend& backend_;
  const ProblemData& problem_;
  Iterate at_;
  Stepper stepper_;
  double site_count_;
  bool coulomb_;
  int softenings_ = 0;
  Course course_;
};

}  // namespace vhi::detail
