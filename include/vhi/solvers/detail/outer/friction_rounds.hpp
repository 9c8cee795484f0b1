#pragma once

#include <algorithm>
#include <optional>

#include "vhi/solvers/detail/newton/newton.hpp"

namespace vhi::detail {

/// Coulomb friction as a fixed point, for when Newton's method has failed on it.
///
/// Each round takes the bounds from the last pressures. That is Tresca's problem, which has an
/// energy. After each, the problem itself is tried from there. Returns nothing if that never
/// succeeds.
inline std::optional<Result> solve_in_friction_rounds(RepeatedNewton& newton,
                                                      const ProblemData& problem, Options options,
                                                      Log& log) {
  ProblemData tresca = problem;
  Sites& sites = tresca.sites;
  if (options.initial_multipliers.size() == 0) options.initial_multipliers = zeros(sites.rows());
  sites.coupled = false;
  std::ranges::fill(sites.scaled_by, -1);
  sites.bound.assign(sites.size(), 1);
  for (int round = 0; round < tuning::most_friction_rounds && !log.exhausted(); ++round) {
    for (int i = 0; i < sites.size(); ++i) {
      if (const int other = problem.sites.scaled_by[i]; other >= 0)
        sites.bound[i] = std::max(0.0, options.initial_multipliers[sites.first_row[other]]);
    }
    log.note(EventKind::friction_round);
    const Result fixed = newton.solve(tresca, options, log);
    if (!fixed.converged()) break;
    options.initial_u = fixed.u;
    options.initial_multipliers = fixed.multipliers;
    log.note(EventKind::extra_pass);
    const Log::Allowance few(log, tuning::steps_to_try);
    if (Result tried = newton.solve(problem, options, log); tried.converged()) return tried;
  }
  return std::nullopt;
}

}  // namespace vhi::detail
