#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "vhi/models/detail/physics/step.hpp"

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

}  // namespace vhi::detail
