#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "vhi/diagnostics/detail/time_warnings.hpp"
#include "vhi/solvers/detail/log.hpp"
#include "vhi/time/detail/error_control.hpp"
#include "vhi/time/detail/start.hpp"

namespace vhi::detail {

/// The loop over the steps of a model or an `Evolution`: it chooses what to solve, and what to
/// accept. A `Trial` is the outcome of one solve, with members `converged()`, `motion()` and
/// `result()`. All state lies in the trials, so one that is dropped leaves only its iterations and
/// events, which go to the next result that is shown.
template <class Trial>
class TimeLoop {
 public:
  /// What the steps depend on.
  struct Terms {
    TimeMatrices matrices{};
    bool timed = false;         ///< If not, t is only a load parameter.
    bool rate_laws = false;     ///< A law acts on the velocity.
    ScaledMatrix stiffness{};   ///< Needed only with a tolerance.
    bool irreversible = false;  ///< A law keeps what it has seen, so it must see the true start.
  };

  TimeLoop(const Pace& pace, Terms terms) : pace_(pace), clock_(pace), terms_(std::move(terms)) {
    if (pace.tolerance > 0) control_.emplace(pace, terms_.matrices, terms_.stiffness);
  }
  TimeLoop(const TimeLoop&) = delete;
  TimeLoop& operator=(const TimeLoop&) = delete;
  virtual ~TimeLoop() = default;

  /// Returns the last step, or the one that failed even when cut.
  Trial run() {
    Trial last = initial(clock_.step());
    while (!clock_.finished()) {
      if (terms_.timed && last.motion().time == 0) {
        last = settle();
        if (!last.converged() && !cut()) return failed(std::move(last));
        if (!last.converged()) continue;
      }
      if (clock_.target() <= last.motion().time) {  // a cut has led behind an inserted step
        clock_.advance(false);
        continue;
      }
      Trial trial = step(last, clock_.target());
      if (std::optional<Trial> before = inserted(last, trial)) {
        keep(last, std::move(*before));
        note_repeat();
        trial = step(last, clock_.target());
      }
      if (!trial.converged()) {
        if (!cut()) return failed(std::move(trial));
        continue;
      }
      const double excess = control_ ? control_->excess(trial.motion()) : 0;
      if (excess > 1 && clock_.refine()) {
        log_.note(EventKind::cut_step);
        continue;
      }
      if (excess > 1) missed_ += excess;
      keep(last, std::move(trial));
      clock_.advance(control_ && control_->allows_more(excess));
    }
    return last;
  }

 protected:
  /// The state before t = 0, for a first step of this length.
  virtual Trial initial(double step) = 0;
  virtual Trial attempt(const Trial& from, const Plan& plan) = 0;
  /// The state just after t = 0, from the two trials that settled it and its motion.
  virtual Trial begin(const Trial& start, Trial first, Trial second, Motion settled) = 0;
  virtual void accept(Trial& trial, const Warnings& warnings) = 0;
  /// A step that must come before a trial, which is then taken again.
  virtual std::optional<Trial> inserted(const Trial& /*from*/, const Trial& /*trial*/) {
    return std::nullopt;
  }

  const Terms& terms() const { return terms_; }

  /// The next attempt solves a step again.
  void note_repeat() { log_.note(EventKind::extra_pass); }

  Trial step(const Trial& from, double time) {
    const Motion& last = from.motion();
    const bool regular = std::abs(time - last.time - clock_.step()) <= same_length * clock_.step();
    const double length = regular ? clock_.step() : time - last.time;
    const Plan euler{Plan::Kind::step, time, length, length, true};
    if (!terms_.timed || pace_.scheme == TimeScheme::backward_euler || euler_steps_ > 0)
      return logged_attempt(from, euler);
    if (!needs_rate()) return logged_attempt(from, {Plan::Kind::step, time, length, length});
    if (last.step == 0 || length > longest_growth * last.step)
      return restart(from, time, length, euler);

    const double ratio = length / last.step;
    const double span = length * ((1 + ratio) / (1 + 2 * ratio));
    const Plan plan{Plan::Kind::step, time, length, span, false, last.mean_rate};
    if (terms_.matrices.mass) return with_inertia(from, plan, euler);
    Trial trial = logged_attempt(from, plan);
    if (!trial.converged() || !kinks(last, trial.motion())) return trial;
    note_repeat();
    return restart(from, time, length, euler);
  }

 private:
  static constexpr double same_length = 1e-6;
  static constexpr double bdf_span = 2.0 / 3;  ///< Of a step as long as the last.
  /// After a much shorter step, its rate says little.
  static constexpr double longest_growth = 3;
  /// After a jolt, the velocity and then the force take a step each to lose its impulse.
  static constexpr int euler_steps = 2;
  /// BDF2 remembers one step more.
  static constexpr int damped_steps = 3;

  Trial logged_attempt(const Trial& from, const Plan& plan) {
    Trial trial = attempt(from, plan);
    log_.append(trial.result());
    return trial;
  }

  /// Halves the step after a failure, if it may.
  bool cut() {
    if (!clock_.cut()) return false;
    log_.note(EventKind::cut_step);
    return true;
  }

  Trial failed(Trial trial) const {
    log_.report(trial.result());
    return trial;
  }

  bool needs_rate() const {
    return terms_.rate_laws || terms_.matrices.damping || terms_.matrices.mass;
  }

  Trial settle() {
    const double length = clock_.step();
    const bool euler = pace_.scheme == TimeScheme::backward_euler;
    const Plan plan{.kind = Plan::Kind::settle,
                    .time = 0,
                    .step = length,
                    .span = euler || !needs_rate() ? length : length * bdf_span,
                    .euler = euler,
                    .unrelaxed = terms_.irreversible};
    const Trial start = initial(length);
    Trial first = logged_attempt(start, plan);
    if (!first.converged()) return first;
    Trial second = logged_attempt(first, plan);
    if (!second.converged()) return second;
    Motion settled = settled_motion(terms_.matrices, first.motion(), second.motion());
    Trial begun = begin(start, std::move(first), std::move(second), std::move(settled));
    if (control_) control_->forget();
    if (control_) control_->record(begun.motion());
    return begun;
  }

  /// A step without a rate from the past. With inertia it is known, and otherwise a probe finds it.
  Trial restart(const Trial& from, double time, double length, const Plan& euler) {
    const Motion& last = from.motion();
    Plan plan{Plan::Kind::step, time, length, length * bdf_span, false, last.rate};
    if (terms_.matrices.mass) return with_inertia(from, plan, euler);
    Trial probe =
        logged_attempt(from, {Plan::Kind::probe, last.time + plan.span, length, plan.span});
    if (!probe.converged()) return probe;
    plan.slope = probe.motion().rate;
    return logged_attempt(from, plan);
  }

  /// Where a load changes its rate at once, BDF2 would overshoot the new one by half the change.
  static bool kinks(const Motion& last, const Motion& next) {
    constexpr double sudden = 4;        // times the changes before
    constexpr double noticeable = 0.1;  // of the rate
    constexpr double noise = 1e-8;      // of the displacement
    return next.bends[0] > sudden * std::min(last.bends[0], last.bends[1]) &&
           next.bends[0] > noticeable * largest(next.mean_rate) &&
           next.bends[0] * next.step > noise * largest(next.u);
  }

  /// Backward Euler stops a mass without creating energy, and BDF2 guides one without ringing.
  Trial with_inertia(const Trial& from, Plan plan, const Plan& euler) {
    plan.damped = damped_steps_ > 0;
    Trial trial = logged_attempt(from, plan);
    const Jolt jolt = trial.motion().jolt;
    if (jolt == Jolt::none || (jolt == Jolt::guided && plan.damped)) return trial;
    plan.damped = true;
    note_repeat();
    trial = logged_attempt(from, jolt == Jolt::struck ? euler : plan);
    trial.motion().jolt = jolt;
    return trial;
  }

  void keep(Trial& last, Trial trial) {
    const Motion& motion = trial.motion();
    euler_steps_ = motion.jolt == Jolt::struck ? euler_steps : std::max(0, euler_steps_ - 1);
    damped_steps_ = motion.jolt != Jolt::none ? damped_steps : std::max(0, damped_steps_ - 1);
    if (control_) control_->record(motion);
    std::exchange(log_, Log(Options())).report(trial.result());
    const bool at_end = pace_.end - motion.time < clock_.step() / 2;
    accept(trial, warnings_.after(motion, missed_, at_end));
    last = std::move(trial);
  }

  Pace pace_;
  StepClock clock_;
  Terms terms_;
  std::optional<ErrorControl> control_;
  int euler_steps_ = 0;   ///< That are still due after a jolt.
  int damped_steps_ = 0;  ///< Likewise.
  double missed_ = 0;     ///< The errors of the steps that could not be refined, in tolerances.
  Log log_{Options()};    ///< Of the attempts since the last accepted step. It sets no limit.
  TimeWarnings warnings_{pace_.scheme, static_cast<bool>(terms_.matrices.mass)};
};

}  // namespace vhi::detail
