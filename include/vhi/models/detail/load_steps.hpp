#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include "vhi/solvers/detail/held_unknowns.hpp"

#include "vhi/models/detail/interpret.hpp"
#include "vhi/models/detail/passes.hpp"
#include "vhi/models/steps.hpp"

namespace vhi::detail {

/// One step from a history to a time.
inline Trial solve_step(const ModelData& model, const History& last, double time,
                        const Options& options, Solver& solver) {
  Step step(model, last.stage(time));
  Passes passes(step, options, solver);
  Result result = passes.run();
  Trial trial = Interpreter(step, passes.sites(), last).read(std::move(result));
  // The result shows the sites of `Model::problem`, without those that come and go.
  Result& shown = trial.solution.result;
  trial.history.multipliers = shown.multipliers = with_rows(shown.multipliers, step.lasting_rows);
  shown.active.resize(step.lasting_count);
  return trial;
}

/// Follows the load in equal steps, and cuts those that fail.
class LoadSteps {
 public:
  LoadSteps(const ModelData& model, const Steps& steps, Options options, Solver& solver)
      : model_(model), steps_(steps), options_(std::move(options)), solver_(solver) {
    require(steps.count > 0 && steps.end > 0 && std::isfinite(steps.end),
            "the number of steps and their end must be positive");
    require(steps.max_cuts >= 0 && steps.max_cuts <= 30, "max_cuts must lie in 0..30");
  }

  Solution run() {
    double done = 0;  // in steps; halving keeps it exact
    int cuts = 0;
    while (true) {
      const double target = done + std::ldexp(1.0, -cuts);
      const double time = steps_.end * target / steps_.count;
      Trial trial = attempt(time);
      if (trial.abrupt_zone >= 0) {
        approach(trial.abrupt_zone, time);
        trial = attempt(time);
      }
      if (!trial.solution.converged()) {
        if (++cuts > steps_.max_cuts) return std::move(trial.solution);
        continue;
      }
      accept(trial);
      done = target;
      if (done == steps_.count) return std::move(trial.solution);
      if (cuts > 0 && std::fmod(done, std::ldexp(2.0, -cuts)) == 0) --cuts;
    }
  }

 private:
  /// From the last accepted step, whatever the solver has tried since.
  Trial attempt(double time) {
    const bool remembers = std::exchange(solver_remembers_, false);
    if (remembers) {
      options_.initial_u = options_.initial_multipliers = Vector();
    } else {
      solver_.restart();
      if (history_.u.size() > 0) {
        options_.initial_u = history_.u;
        options_.initial_multipliers = history_.multipliers;
      }
    }
    return solve_step(model_, history_, time, options_, solver_);
  }

  void accept(Trial& trial) {
    if (steps_.on_step) steps_.on_step(trial.solution);
    history_ = std::move(trial.history);
    solver_remembers_ = true;
  }

  /// Inserts a step that ends just before a zone first touches, so that friction does not count the
  /// approach. There is none if the zone touches at once.
  void approach(int zone, double touching) {
    constexpr int bisections = 12;
    double open = history_.time;
    std::optional<Trial> last_open;
    for (int k = 0; k < bisections; ++k) {
      const double middle = (open + touching) / 2;
      Trial trial = attempt(middle);
      if (trial.solution.converged() && trial.history.loaded[zone] == 0) {
        open = middle;
        last_open = std::move(trial);
      } else {
        touching = middle;
      }
    }
    if (!last_open) return;
    accept(*last_open);
    solver_remembers_ = false;
  }

  const ModelData& model_;
  const Steps& steps_;
  Options options_;
  Solver& solver_;
  History history_;
  bool solver_remembers_ = false;  ///< Its last result is the last accepted step's.
};

}  // namespace vhi::detail
