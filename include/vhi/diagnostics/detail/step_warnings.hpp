#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/diagnostics/detail/body_warnings.hpp"
#include "vhi/diagnostics/detail/contact_warnings.hpp"
#include "vhi/diagnostics/detail/obstacle_warnings.hpp"
#include "vhi/models/detail/physics/time_dependence.hpp"
#include "vhi/models/detail/results/contact_reading.hpp"

namespace vhi::detail {

/// Collects the reasons to doubt a solved step. Some hold for this step alone, and others taint all
/// later ones.
class StepWarnings {
 public:
  /// `findings` are those of the last step, and become those of this one.
  StepWarnings(const Step& step, const ContactReading& contact, const Solution& solution,
               Findings& findings)
      : step_(step),
        medium_(*step.model.medium),
        contact_(contact),
        solution_(solution),
        findings_(findings),
        lasting_(findings.lasting) {}

  /// The lasting ones come first.
  Warnings find(const std::vector<ZoneLoad>& loads, const std::vector<int>& abrupt_zones) {
    if (medium_.components > 1) {
      lasting_.add(deformation_warning(medium_, solution_));
      present_.add(locking());
      present_.add(jumping_crack());
      if (findings_.first) lasting_.add(facing_zones_warning(step_));
    }
    findings_.first = false;
    for (const ZoneLoad& load : loads)
      add_zone(load, std::ranges::count(abrupt_zones, load.index) > 0);
    for (int k = 0; k < count(step_.model.laws) && medium_.general_cells != nullptr; ++k) {
      const ValueLaw& law = step_.model.laws[k];
      if (!law.on_gradient) continue;
      Warning warning =
          medium_.general_cells->projection_warning(medium_, law.cells, solution_.result.u);
      warning.zone = k;
      present_.add(warning);
    }
    Warnings all = lasting_;
    all.add(present_);
    return all;
  }

 private:
  const Warning& locking() {
    const double energy = solution_.energy.strain;
    if (!step_.stage.timed() || energy > 2 * findings_.energy_at_locking_test) {
      findings_.energy_at_locking_test = energy;
      findings_.locking = locking_warning(medium_, solution_);
    }
    return findings_.locking;
  }

  /// One jump may be a true snap-back. Many are the nodes of a coarse mesh, which hold a crack
  /// back.
  Warning jumping_crack() const {
    constexpr int many = 3;
    constexpr double most_lost = 0.05;
    const double lost = -solution_.energy.imbalance() / solution_.energy.dissipated;
    if (count(solution_.jumps) < many || !has_cohesion(step_.model) || !(lost > most_lost))
      return {};
    return {
        "crack_jumps",
        text("the crack advances in jumps, which raise the energy that it takes by ",
             std::round(100 * lost),
             "%; refine the mesh along its path, or lower the strength and keep the toughness")};
  }

  void add_zone(const ZoneLoad& load, bool abrupt) {
    const ZoneWarnings zone(step_, load);
    const Vector& u = solution_.result.u;
    const bool has_obstacle = load.obstacle() != nullptr;
    if (load.zone().contact.against) {
      const InterfaceResult::Zone& paired = contact_.between.zones[load.index];
      present_.add(zone.unresolved(paired.touching, paired.conditions));
      step_.interfaces->add_warnings(load.index, *contact_.between.state, u, present_, lasting_);
    } else if (load.first) {
      present_.add(zone.unresolved(count(load.loaded), load.points));
    }
    if (has_obstacle) (step_.stage.timed() ? lasting_ : present_).add(missed_obstacle(load, u));
    present_.add(zone.oscillating(solution_));
    lasting_.add(zone.pulls());
    if (has_obstacle) lasting_.add(unknown_sliding(load));
    lasting_.add(zone.unbonded());
    lasting_.add(zone.worn_away());
    lasting_.add(zone.skipped_wear(contact_.outcomes));
    if (abrupt) lasting_.add(zone.abrupt());
  }

  const Step& step_;
  const Medium& medium_;
  const ContactReading& contact_;
  const Solution& solution_;
  Findings& findings_;
  Warnings& lasting_;
  Warnings present_;
};

}  // namespace vhi::detail
