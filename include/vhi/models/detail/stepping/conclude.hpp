#pragma once

#include <utility>
#include <vector>

#include "vhi/diagnostics/detail/no_equilibrium.hpp"
#include "vhi/diagnostics/detail/peak_review.hpp"
#include "vhi/diagnostics/detail/step_warnings.hpp"
#include "vhi/models/detail/results/result_reader.hpp"
#include "vhi/models/detail/stepping/advance.hpp"

namespace vhi::detail {

/// What follows the last solve of a step: it reads the result, advances the history, and diagnoses
/// the solution.
inline Trial conclude(const Step& step, const Sites& sites, Result&& solved,
                      const ContactReading& contact, const History& last, const Findings& found) {
  const ResultReader reader(step, contact);
  Trial trial{reader.read(std::move(solved))};
  Solution& solution = trial.solution;
  Result& result = solution.result;
  History& next = trial.history;
  if (step.in_time != nullptr && result.converged())
    trial.motion() = step.in_time->finish(sites, result);
  const Vector at_supports = reader.forces_at_supports(result);
  next.external = reader.add_reactions(sites, at_supports, next, solution);
  if (result.status == Status::no_equilibrium) {
    if (result.motion.size() == result.u.size())
      result.message = NoEquilibrium(step, result.motion).message(contact.between.contacts);
    if (step.interfaces) step.interfaces->add_unmet(result.message);
  }
  if (!result.converged()) return trial;

  advance_history(step, sites, result, contact, at_supports, last, next);
  const std::vector<ZoneLoad> loads = contact.loads(step);
  for (const ZoneLoad& load : loads) {
    next.loaded.push_back(load.loaded.empty() ? 0 : 1);
    if (closed_abruptly(step, load, contact, last)) trial.abrupt_zones.push_back(load.index);
  }
  solution.jumps = next.jumps;
  solution.velocity = next.velocity;
  solution.energy = next.energy;

  Warnings of_peaks;
  for (int zone = 0; zone < count(solution.zones); ++zone) {
    const PeakReview peak(step, solution, zone);
    solution.zones[zone].peak_note = peak.note();
    of_peaks.add(peak.narrow());
  }
  trial.findings = found;
  Warnings warnings =
      StepWarnings(step, contact, solution, trial.findings).find(loads, trial.abrupt_zones);
  warnings.add(of_peaks);
  warnings.append_to(solution.warnings, solution.warning_codes);
  return trial;
}

}  // namespace vhi::detail
