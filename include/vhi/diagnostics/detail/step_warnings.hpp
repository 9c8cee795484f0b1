#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "vhi/diagnostics/detail/body_warnings.hpp"
#include "vhi/diagnostics/detail/contact_warnings.hpp"
#include "vhi/models/detail/physics/time_dependence.hpp"

namespace vhi::detail {

/// Collects the reasons to doubt a solved step of a body. Some hold for this step alone, and others
/// taint all later ones.
class StepWarnings {
 public:
  /// `contact` is as in `ZoneWarnings`.
  StepWarnings(const Step& step, const std::vector<ContactPoint>& contact,
               const InterfaceResult& between, const History& last)
      : step_(step), contact_(contact), between_(between), last_(last), lasting_(last.warnings) {}

  void add_warnings(Trial& trial) {
    add(deformation_warning(*step_.model.medium, trial.solution), lasting_);
    add(locking(trial), present_);
    add(jumping_crack(trial.history), present_);
    if (last_.loaded.empty()) add(facing_zones_warning(step_), lasting_);
    const std::vector<int> family = step_.geometry.families();
    for (int zone = 0; zone < count(step_.model.zones); ++zone) review_zone(zone, family, trial);
    trial.solution.warnings = trial.history.warnings = lasting_;
    for (const std::string& warning : present_) add(warning, trial.solution.warnings);
  }

 private:
  /// A warning that comes again with another place or amount is the same.
  static void add(const std::string& warning, std::vector<std::string>& list) {
    const std::string stem =
        warning.substr(0, std::min(warning.find(" near "), warning.find(" by ")));
    const auto same = [&](const std::string& other) { return other.starts_with(stem); };
    if (!warning.empty() && std::ranges::none_of(list, same)) list.push_back(warning);
  }

  std::string locking(Trial& trial) const {
    History& next = trial.history;
    const bool due = !step_.stage.timed() || next.energy.strain > 2 * last_.energy_at_locking_test;
    next.energy_at_locking_test = due ? next.energy.strain : last_.energy_at_locking_test;
    return next.locking =
               due ? locking_warning(*step_.model.medium, trial.solution) : last_.locking;
  }

  /// One jump may be a true snap-back. Many are the nodes of a coarse mesh, which hold a crack
  /// back.
  std::string jumping_crack(const History& next) const {
    constexpr int many = 3;
    constexpr double most_lost = 0.05;
    const double lost = -next.energy.imbalance() / next.energy.dissipated;
    if (count(next.jumps) < many || !has_cohesion(step_.model) || !(lost > most_lost)) return "";
    return text("the crack advances in jumps, which raise the energy that it takes by ",
                std::round(100 * lost),
                "%; refine the mesh along its path, or lower the strength and keep the toughness");
  }

  void review_zone(int zone, const std::vector<int>& family, Trial& trial) {
    const ZoneWarnings review(step_, contact_, zone, family);
    const InterfaceResult::Zone& paired = between_.zones[zone];
    trial.history.loaded.push_back(review.loaded() ? 1 : 0);
    if (step_.model.zones[zone].contact.against) {
      add(review.unresolved(paired.touching, paired.conditions), present_);
    } else if (family[zone] == zone) {
      add(review.unresolved(), present_);
    }
    for (const std::string& warning : paired.warnings) add(warning, present_);
    for (const std::string& warning : paired.lasting_warnings) add(warning, lasting_);
    add(review.missed(trial.solution.result.u), step_.stage.timed() ? lasting_ : present_);
    add(review.oscillating(trial.solution), present_);
    for (const std::string& warning : {review.pulls(), review.undragged(), review.unbonded(),
                                       review.worn_away(), review.skipped_wear()})
      add(warning, lasting_);
    // With inertia, the steps must resolve the impact anyway.
    const bool was_open = last_.loaded.empty() || last_.loaded[zone] == 0;
    if (step_.stage.dynamic || !was_open ||
        !(std::max(review.false_slip(), paired.false_slip) > ZoneWarnings::most_false_slip))
      return;
    add(review.abrupt(), lasting_);
    trial.abrupt_zone = zone;
  }

  const Step& step_;
  const std::vector<ContactPoint>& contact_;
  const InterfaceResult& between_;
  const History& last_;
  std::vector<std::string> lasting_;
  std::vector<std::string> present_;
};

}  // namespace vhi::detail
