#pragma once

#include <algorithm>
#include <cmath>

#include "vhi/diagnostics/detail/warning.hpp"
#include "vhi/time/detail/motion.hpp"
#include "vhi/time/detail/step_clock.hpp"

namespace vhi::detail {

/// Reasons to doubt the accepted steps of one run.
class TimeWarnings {
 public:
  TimeWarnings(TimeScheme scheme, bool dynamic) : scheme_(scheme), dynamic_(dynamic) {}

  /// Those of the next accepted step. `missed` sums the errors of the steps that could not be
  /// refined, in tolerances.
  Warnings after(const Motion& motion, double missed, bool at_end) {
    constexpr double most_missed = 10;
    constexpr double most_imbalance = 0.05;  // of the greatest energy
    const Energy& energy = motion.energy;
    greatest_energy_ = std::max({greatest_energy_, energy.initial, std::abs(energy.work),
                                 energy.strain + energy.kinetic + energy.dissipated});
    Warnings warnings;
    if (missed > most_missed)
      warnings.add({"step_tolerance_missed",
                    text("some steps miss their tolerance even when divided by ",
                         1 << StepClock::most_halvings, "; raise the count of steps")});
    unresolved_ = std::max(unresolved_, std::abs(motion.impact_error));
    if (unresolved_ > most_imbalance * greatest_energy_)
      warnings.add({"unresolved_impact",
                    "the steps are too long to resolve an impact, so its forces and the rebound "
                    "are inexact; "
                    "take shorter steps"});
    const double share = std::abs(energy.imbalance()) / greatest_energy_;
    if (at_end && dynamic_ && share > most_imbalance)
      warnings.add({"energy_imbalance", text("the energy is out of balance by ",
                                             std::round(100 * share), "% of its greatest value. ",
                                             scheme_ == TimeScheme::backward_euler
                                                 ? "Backward Euler damps the motion; "
                                                 : "Unless a law changes with t, the steps or the "
                                                   "mesh do not resolve an impact; ",
                                             "take shorter steps")});
    return warnings;
  }

 private:
  TimeScheme scheme_;
  bool dynamic_;
  double greatest_energy_ = 0;
  double unresolved_ = 0;  ///< The greatest error of an impact so far.
};

}  // namespace vhi::detail
