#pragma once

#include <utility>

#include "vhi/models/detail/results/result_reader.hpp"
#include "vhi/models/detail/stepping/passes.hpp"

namespace vhi::detail {

/// Solves one step, until the guesses of the surfaces' history stand.
inline Trial solve_step(Step& step, const History& last, const Options& given, Solver& solver) {
  constexpr int most_rounds = 40;
  constexpr double solver_error = 10;  // tolerances of the displacement
  Options options = given;
  Log log(given);
  for (int round = 0;; ++round) {
    Passes passes(step, options, solver, log);
    Result result = passes.run();
    Trial trial = ResultReader(step, passes.sites(), last).read(std::move(result));
    // The result shows the sites of `Model::problem`, without those that come and go.
    Result& shown = trial.solution.result;
    trial.history.multipliers = shown.multipliers = with_rows(shown.multipliers, step.lasting_rows);
    shown.active.resize(step.lasting_count);
    if (!trial.converged()) return trial;

    const auto revision =
        step.surfaces.revise(round, solver_error * given.tolerance * largest(shown.u));
    if (revision == SurfaceHistory::Revision::none) return trial;
    if (round == most_rounds) {
      shown.status = Status::iteration_limit;
      shown.message = text("the wear or the bonds still change after ", most_rounds,
                           " solves of one step; take shorter steps");
      return trial;
    }
    log.note(EventKind::extra_pass);
    options.initial_u = options.initial_multipliers = Vector();
    if (revision == SurfaceHistory::Revision::slips) continue;
    // A bond that broke under a wrong guess must get a fresh start.
    solver.restart();
    options.initial_u = last.u;
    options.initial_multipliers = last.multipliers;
  }
}

}  // namespace vhi::detail
