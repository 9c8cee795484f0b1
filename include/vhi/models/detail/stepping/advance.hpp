#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "vhi/contact/detail/obstacle/obstacle_motion.hpp"
#include "vhi/models/detail/results/contact_reading.hpp"
#include "vhi/models/detail/results/energies.hpp"
#include "vhi/models/detail/stepping/history.hpp"

namespace vhi::detail {

/// Adds a step's work and dissipation to the totals of `next`, and records its contact forces
/// there.
inline void add_step_energies(const Step& step, const ContactReading& contact, const History& last,
                              History& next) {
  const bool first = last.external.size() == 0;
  next.energy.work =
      last.energy.work + parallel_sum(count(next.u), [&](int i) {
        return first ? next.external[i] * next.u[i] / 2
                     : (last.external[i] + next.external[i]) * (next.u[i] - last.u[i]) / 2;
      });
  const PointTrial::Outcome points = step.surfaces.totals(contact.outcomes);
  next.bond_energy = points.state.bond_energy;
  next.energy.initial = last.energy.initial;
  next.energy.strain += points.state.bond_energy;
  next.energy.work += points.work;
  if (step.stage.dynamic) next.impact_error = points.taken;
  next.energy.dissipated += last.energy.dissipated + points.dissipated;
  const ContactGeometry& geometry = step.geometry;
  next.contact_forces.assign(geometry.lasting_touches, Point::Zero());
  for (int k = 0; k < count(step.contact); ++k) {
    const ContactPoint& point = contact.points[k];
    const ContactSite& site = step.contact[k];
    if (site.history == nullptr)
      next.energy.dissipated -= point.weight * point.friction.dot(point.slip);
    const bool corner = site.touch >= geometry.lasting_touches;
    if (corner && point.pressure != 0) next.corner_forces.push_back(point);
    if (!corner) next.contact_forces[site.touch] += point.force();
    if (geometry.obstacle(point.zone) == nullptr) continue;
    const Point earlier =
        first || corner || site.face > 0 ? Point(0, 0, 0) : last.contact_forces[site.touch];
    const Point mean_force = (earlier + point.force()) / 2;
    if (mean_force.norm() == 0) continue;
    next.energy.work += mean_force.dot(obstacle_displacement(geometry, site, point, first));
  }
  for (const ContactPoint& point : last.corner_forces) {
    const Pose earlier = Pose::at(geometry.zones[point.zone], step.stage.previous_time);
    const Point carried =
        geometry.obstacle(point.zone)->pose.carry(point.position + point.displacement, earlier);
    next.energy.work += point.force().dot(carried) / 2;
  }
  next.energy.dissipated += contact.between.dissipated;
}

/// Makes `next` the history after a converged step. It must have its motion and its external forces
/// already. `at_supports` holds the internal forces at the prescribed unknowns.
inline void advance_history(const Step& step, const Sites& sites, const Result& result,
                            const ContactReading& contact, const Vector& at_supports,
                            const History& last, History& next) {
  const InterfaceState* between = contact.between.state.get();
  next.time = step.stage.time;
  if (between != nullptr) next.pairing = between->pairing;
  next.jumps = last.jumps;
  if (result.jumped) next.jumps.push_back(next.time);
  assign(next.u, result.u);
  next.points = step.surfaces.states(contact.outcomes);
  next.greatest_load = std::max(last.greatest_load, largest(step.applied()));
  next.energy.strain += strain_energy(step, result, at_supports, next.energy.kinetic);
  next.energy.potential =
      compliance_energy(step, std::span(contact.points).first(step.contact.size())) +
      law_energy(step, sites, next.u);
  if (between != nullptr) next.energy.potential += compliance_energy(step, between->couplings);
  add_step_energies(step, contact, last, next);
}

/// Whether a zone that was open has closed so abruptly that its friction took the approach for
/// slip. With inertia, the steps must resolve the impact anyway.
inline bool closed_abruptly(const Step& step, const ZoneLoad& load, const ContactReading& contact,
                            const History& last) {
  constexpr double most_false_slip = 0.1;  // of the elastic indentation
  const bool was_open = last.loaded.empty() || last.loaded[load.index] == 0;
  return !step.stage.dynamic && was_open &&
         std::max(load.false_slip(), contact.between.zones[load.index].false_slip) >
             most_false_slip;
}

}  // namespace vhi::detail
