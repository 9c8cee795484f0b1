#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/history/surface_history.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/models/detail/physics/time_model.hpp"
#include "vhi/models/detail/stepping/impact_energy.hpp"
#include "vhi/models/detail/stepping/step_iteration.hpp"
#include "vhi/time/detail/step_operator.hpp"
#include "vhi/time/detail/time_loop.hpp"

namespace vhi::detail {

/// One call of `Model::solve_steps`.
class LoadSteps final : public TimeLoop<Trial> {
 public:
  LoadSteps(const ModelData& model, const TimeModel& in_time, const Steps& steps, Options options,
            Solver& solver)
      : TimeLoop({steps.count, steps.end, steps.max_cuts, steps.scheme, steps.tolerance},
                 {in_time.matrices, in_time.timed(), in_time.dependence.rate_laws,
                  in_time.stiffness, has_cohesion(model)}),
        model_(model),
        in_time_(in_time),
        steps_(steps),
        options_(std::move(options)),
        solver_(solver) {
    if (steps.dynamic && !model.zones.empty()) impacts_.emplace(model, in_time.matrices.mass);
  }

 private:
  Trial initial(double step) override {
    Trial start{Access::make<Solution>(model_.medium, Result())};
    if (!terms().timed) return start;
    const auto values = [&](double t) {
      return prescribe(*model_.medium, model_.supports, t).values;
    };
    start.motion() = initial_motion(terms().matrices, in_time_.interpolated(model_.initial_values),
                                    in_time_.interpolated(model_.initial_velocities),
                                    fixed_unknowns(*model_.medium, model_.supports), values, step);
    return start;
  }

  /// Under a loose tolerance, step after step could pass with its start and leave its load unseen.
  Trial attempt(const Trial& from, const Plan& plan) override {
    constexpr double gain = 0.01;  // on the residual of such a start
    Trial trial = solve(from, plan, options_.tolerance);
    const Result& result = trial.solution.result;
    const double strict = Options().tolerance;
    if (!trial.converged() || result.iterations() > 0 || result.residual.max() <= strict)
      return trial;
    Trial closer = solve(from, plan, std::max(gain * result.residual.max(), strict));
    Log log{Options()};
    log.append(result);
    log.note(EventKind::extra_pass);
    log.append(closer.result());
    if (!closer.converged()) solved_time_ = -infinity;  // the solver has forgotten the first one
    Trial& better = closer.converged() ? closer : trial;
    log.report(better.result());
    return std::move(better);
  }

  Trial solve(const Trial& from, const Plan& plan, double tolerance) {
    const History& last = from.history;
    Options options = start_from(last);
    options.tolerance = tolerance;
    solved_time_ = plan.time;
    Stage stage = last.stage(plan.time);
    if (!terms().timed) {
      Step step(model_, std::move(stage));
      return StepIteration(step, last, from.findings, options, solver_).run();
    }
    const Prescribed prescribed = prescribe(*model_.medium, model_.supports, plan.time);
    const StepTerms own(terms().matrices, last, plan, prescribed.fixed, prescribed.values);
    stage.span = plan.span;
    stage.anchor = own.anchor();
    stage.settling = plan.kind == Plan::Kind::settle;
    stage.dynamic = steps_.dynamic;
    if (terms().rate_laws) {  // their branch is that of the last velocity
      options.initial_u = own.coasting();
      options.initial_multipliers = last.multipliers;
    }
    const StepInTime time_terms{
        .applied = [&] { return in_time_.applied(plan.time); },
        .add_terms = [&](ProblemData& problem) { operator_.add_to(problem, own); },
        .finish = [&](const Sites& sites,
                      const Result& result) { return own.finish(sites, result); }};
    Step step(model_, std::move(stage), &time_terms);
    Trial trial = StepIteration(step, last, from.findings, options, solver_).run();
    if (plan.kind != Plan::Kind::step || plan.euler) {
      trial.history.impact_error = 0;
    } else if (impacts_ && trial.converged()) {
      impacts_->restore(last, trial.history);
      trial.solution.velocity = trial.history.velocity;
      trial.solution.energy = trial.history.energy;
    }
    return trial;
  }

  /// The first trial has moved less than a step, so its damage is no more than the first step's.
  Trial begin(const Trial& start, Trial first, Trial second, Motion settled) override {
    History& history = second.history;
    second.motion() = std::move(settled);
    history.points = first.history.points;
    history.energy.strain = elastic_energy(*model_.medium, history.u) + first.history.bond_energy;
    history.energy.potential = first.history.energy.potential;
    open_account(start.history.energy.kinetic + elastic_energy(*model_.medium, start.history.u),
                 history.energy);
    return second;
  }

  void accept(Trial& trial, const Warnings& warnings) override {
    Solution& solution = trial.solution;
    warnings.append_to(solution.warnings, solution.warning_codes);
    if (in_time_.dependence.retardation || in_time_.dependence.relaxation)
      Access::creep(solution) = share<const Creep>(Creep{
          trial.history.rate, in_time_.times, trial.history.creep, solution.result.remainder});
    if (steps_.on_step) steps_.on_step(solution);
    solver_remembers_ = solution.time == solved_time_;
  }

  /// A step that ends just before a zone first touches, so that friction does not count the
  /// approach. There is none if the zone touches at once.
  std::optional<Trial> inserted(const Trial& from, const Trial& abrupt) override {
    constexpr int bisections = 12;
    if (abrupt.abrupt_zones.empty()) return std::nullopt;
    const int zone = abrupt.abrupt_zones.back();
    double open = from.history.time;
    double touching = abrupt.history.time;
    std::optional<Trial> last_open;
    for (int k = 0; k < bisections; ++k) {
      const double middle = (open + touching) / 2;
      note_repeat();
      Trial trial = step(from, middle);
      if (trial.converged() && trial.history.loaded[zone] == 0) {
        open = middle;
        last_open = std::move(trial);
      } else {
        touching = middle;
      }
    }
    return last_open;
  }

  /// The options that start from a history, whatever the solver has tried since.
  Options start_from(const History& last) {
    Options options = options_;
    if (std::exchange(solver_remembers_, false)) {
      options.initial_u = options.initial_multipliers = Vector();
      return options;
    }
    solver_.restart();
    if (last.u.size() > 0) {
      options.initial_u = last.u;
      options.initial_multipliers = last.multipliers;
    }
    return options;
  }

  const ModelData& model_;
  const TimeModel& in_time_;
  const Steps& steps_;
  Options options_;
  Solver& solver_;
  StepOperator operator_{terms().matrices};
  std::optional<ImpactEnergy> impacts_;
  bool solver_remembers_ = false;  ///< Its last result is the last accepted step's.
  double solved_time_ = 0;         ///< Of the last attempt.
};

}  // namespace vhi::detail
