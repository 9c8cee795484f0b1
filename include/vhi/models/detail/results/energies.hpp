#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "vhi/models/detail/physics/step.hpp"
#include "vhi/models/detail/stepping/history.hpp"

namespace vhi::detail {

/// ∫ W(ε), with W = ∫₀¹ σ(sε) : ε ds. The pieces of that integral shrink towards 0, where a
/// material that has yielded far has its knee.
inline double nonlinear_strain_energy(const Medium& medium, const Vector& u) {
  constexpr int pieces = 4;
  constexpr double shrink = 0.25;
  const Rule rule = gauss_rule(4);
  const auto density = [&](int cell, const Tensor& gradient) {
    double sum = 0;
    double end = 1;
    for (int piece = 0; piece < pieces; ++piece, end *= shrink) {
      const double begin = piece + 1 < pieces ? shrink * end : 0;
      for (const RulePoint& point : rule) {
        const Tensor stress =
            medium.flux(cell, shifted(gradient, begin * point.at[0] + end * point.at[1], 0));
        sum += (end - begin) * point.weight * contract(stress, gradient);
      }
    }
    return sum;
  };
  double energy = 0;
  for (int c = 0; c < medium.mesh().cell_count(); ++c) {
    const CellResponse response(*medium.space, c, medium.element_form(c));
    const std::vector<Point> values = medium.values_in(c, u);
    const std::vector<Tensor> gradients = response.element.gradients(values, false);
    for (int q = 0; q < count(gradients); ++q)
      energy += response.samples.weights[q] * density(c, gradients[q]);
    const std::vector<double> forces = response.stabilising_forces(values);
    for (int i = 0; i < count(forces); ++i)
      energy += forces[i] * values[i / medium.components][i % medium.components] / 2;
  }
  return energy;
}

/// The strain energy from the cells, for any u. `remainder` is as in `Result`.
inline double elastic_energy(const Medium& medium, const Vector& u, const Vector& remainder = {}) {
  if (largest(u) == 0) return 0;
  if (!medium.linear()) return nonlinear_strain_energy(medium, u);
  Vector forces = zeros(u.size());
  double twice = 0;
  for (int cell = 0; cell < medium.mesh().cell_count(); ++cell)
    twice += medium.add_internal_forces(cell, u, forces, remainder);
  return std::max(0.0, twice / 2);
}

/// The same for a result, from the assembled matrix unless its rounding would show beside this and
/// the kinetic energy. `at_supports` holds the internal forces at the prescribed unknowns.
inline double strain_energy(const Step& step, const Result& result, const Vector& at_supports,
                            double kinetic) {
  constexpr double most_rounding = 1e-6;
  const Medium& medium = *step.model.medium;
  const Vector& u = result.u;
  if (!medium.linear()) return nonlinear_strain_energy(medium, u);
  const auto discretisation = step.discretisation();
  Vector force;
  double twice = multiply(*discretisation->stiffness.matrix, u, force);
  for (const auto& [row, column, factor] : discretisation->lifting.entries) {
    twice -= u[row] * factor * u[column];
    if (row == column) twice += u[row] * at_supports[row];
  }
  const Vector& d = *discretisation->stiffness.diagonal;
  const double rounding =
      epsilon * parallel_sum(count(u), [&](int i) { return d[i] * u[i] * u[i]; });
  if (rounding > most_rounding * (twice + 2 * kinetic))
    return elastic_energy(medium, u, result.remainder);
  return std::max(0.0, twice / 2);
}

/// Σ w j of the compliances at some points.
inline double compliance_energy(const Step& step, std::span<const ContactPoint> points) {
  double sum = 0;
  for (const ContactPoint& point : points) {
    const ContactZone& zone = step.model.zones[point.zone];
    if (!zone.contact.compliance) continue;
    const ScalarLaw law = zone.normal_law(point.position, step.stage.time);
    sum += point.weight * model_of(law).value(1, &point.penetration, infinity);
  }
  return sum;
}

/// Σ w j of the model's other laws.
inline double law_energy(const Step& step, const Sites& sites, const Vector& u) {
  double sum = 0;
  for (int i = step.first_law_site.front(); i < step.first_law_site.back(); ++i)
    sum += sites.weight[i] * sites.value(i, u);
  return sum;
}

/// How far the obstacle's surface has advanced on a point by a change of its function, apart from
/// `move` and `turn`. NaN if that cannot be told.
inline double surface_advance(const Step& step, const ContactPoint& point, double spacing) {
  const LevelSet& now = *step.geometry.obstacle(point.zone);
  const LevelSet before = now.as_shaped_at(step.stage.previous_time);
  const Point foot = point.position + point.displacement - point.penetration * point.normal;
  if (before(foot) == now(foot)) return 0;
  return before.height(foot, point.normal, 1e-4 * spacing, 4 * now.size).value_or(not_a_number);
}

/// Adds a step's work and dissipation to the totals of `next`, and records its contact forces
/// there.
inline void add_step_energies(const Step& step, const std::vector<ContactPoint>& contact,
                              const History& last, History& next) {
  const bool first = last.external.size() == 0;
  next.energy.work =
      last.energy.work + parallel_sum(count(next.u), [&](int i) {
        return first ? next.external[i] * next.u[i] / 2
                     : (last.external[i] + next.external[i]) * (next.u[i] - last.u[i]) / 2;
      });
  const PointTrial::Outcome points = step.surfaces.totals();
  next.bond_energy = points.state.bond_energy;
  next.energy.initial = last.energy.initial;
  next.energy.strain += points.state.bond_energy;
  next.energy.work += points.work;
  if (step.stage.dynamic) next.impact_error = points.taken;
  next.energy.dissipated += last.energy.dissipated + points.dissipated;
  next.contact_forces.assign(step.geometry.touches.size(), Point::Zero());
  for (int k = 0; k < count(step.contact); ++k) {
    const ContactPoint& point = contact[k];
    const ContactSite& site = step.contact[k];
    if (site.history == nullptr)
      next.energy.dissipated -= point.weight * point.friction.dot(point.slip);
    next.contact_forces[site.touch] += point.force();
    if (step.geometry.obstacle(point.zone) == nullptr) continue;
    const Point earlier = first || site.face > 0 ? Point(0, 0, 0) : last.contact_forces[site.touch];
    const Point mean_force = (earlier + point.force()) / 2;
    if (mean_force.norm() == 0) continue;
    Point carried = step.geometry.touches[site.touch].origin;
    if (!first) carried -= site.point.value(last.u, step.geometry.dimension);
    if (const Pose& pose = step.geometry.obstacle(point.zone)->pose; !first && pose.angle != 0) {
      // A surface that turns in itself does not advance, although its points' chords do.
      const Point moved = point.displacement + carried - step.geometry.touches[site.touch].origin;
      const Point swept =
          pose.sweep(point.position + point.displacement - moved / 2,
                     Pose::at(step.model.zones[point.zone], step.stage.previous_time));
      carried += (swept - carried).dot(point.normal) * point.normal;
    }
    const double advance = surface_advance(step, point, site.point.spacing);
    if (!std::isnan(advance)) carried -= advance * point.normal;
    next.energy.work += mean_force.dot(carried);
  }
}

}  // namespace vhi::detail
