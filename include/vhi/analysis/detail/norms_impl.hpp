#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "vhi/analysis/detail/find_cell.hpp"
#include "vhi/analysis/norms.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/mesh/detail/locator.hpp"
#include "vhi/models/detail/physics/medium.hpp"
#include "vhi/spaces/detail/quadrature.hpp"

namespace vhi {

namespace detail {

struct Sample {
  Point value;
  Tensor gradient;
};

/// Integrates over the cells of `on`. `other` is the reference, unless `on` is.
inline Comparison compare_on(const Solution& on, int degree, bool on_is_reference,
                             const std::function<Sample(const Point&)>& other) {
  const Medium& medium = Access::data(on);
  const int d = medium.space->revolved ? 3 : on.mesh().dimension();
  CellIntegrator integrator(*medium.space, degree);
  Comparison sums;
  for (int cell = 0; cell < on.mesh().cell_count(); ++cell) {
    const CellField u = medium.field(cell, on.result.u);
    const Form form = medium.element_form(cell);
    const auto add = [&](Norms& sum, double weight, const Point& value, const Tensor& gradient) {
      sum.l2 += weight * value.squaredNorm();
      const Tensor strain = medium.components == 1 ? gradient : symmetric_part(gradient);
      sum.strain += weight * contract(strain, strain);
      sum.energy += weight * energy_density(form, d, gradient);
    };
    integrator.integrate(cell, [&](const Place& place, double weight) {
      const Sample mine{u.value(place), u.gradient(place)};
      const Sample theirs = other(place.x);
      add(sums.error, weight, mine.value - theirs.value, mine.gradient - theirs.gradient);
      const Sample& reference = on_is_reference ? mine : theirs;
      add(sums.reference, weight, reference.value, reference.gradient);
    });
  }
  for (Norms* norms : {&sums.error, &sums.reference})
    *norms = {std::sqrt(norms->l2), std::sqrt(norms->strain), std::sqrt(norms->energy)};
  return sums;
}

}  // namespace detail

VHI_INLINE Probe::Probe(const Solution& solution) : Probe(solution, {}) {}

VHI_INLINE Probe::Probe(const Solution& solution, const Selection& region)
    : solution_(solution),
      locator_(detail::share<const detail::Locator>(solution.mesh(), region)) {}

VHI_INLINE Tensor Probe::stress(const Point& x) const {
  const int c = cell(x);
  const detail::Medium& medium = detail::Access::data(solution_);
  const detail::CellField u =
      medium.field(c, solution_.result.u, detail::Access::creep(solution_).get());
  return medium.flux(c, u.gradient(u.locate(x)));
}

VHI_INLINE int Probe::cell(const Point& x) const {
  const int found = detail::find_cell(*detail::Access::data(solution_).space, *locator_, x);
  if (found < 0)
    detail::fail("the point ", detail::describe(x), " is outside the mesh, or the probe's region");
  return found;
}

VHI_INLINE Point Probe::operator()(const Point& x) const {
  const int c = cell(x);
  const double near = 1e-9 * detail::topology_of(solution_.mesh()).shape(c).diameter();
  for (const int node : solution_.mesh().cell(c)) {
    if ((solution_.mesh().point(node) - x).norm() <= near) return solution_.value(node);
  }
  const detail::CellField u = detail::Access::data(solution_).field(c, solution_.result.u);
  return u.value(u.locate(x));
}

VHI_INLINE Comparison compare(const Solution& solution, const VectorField& exact,
                              const std::function<Tensor(const Point&)>& gradient) {
  const detail::AnySpace& space = *detail::Access::data(solution).space;
  return detail::compare_on(solution, 2 * space.order() + 2, false, [&](const Point& x) {
    detail::Sample sample{exact(x, solution.time), gradient(x)};
    if (space.revolved) sample.gradient(2, 2) = sample.value.x() / x.x();
    return sample;
  });
}

VHI_INLINE Comparison compare(const Solution& solution, const Solution& reference) {
  detail::require(
      detail::Access::data(solution).components == detail::Access::data(reference).components &&
          solution.mesh().dimension() == reference.mesh().dimension(),
      "the two solutions are not of the same kind and dimension");
  const Probe probe(solution);
  int last = -1;
  std::optional<detail::CellField> u;
  return detail::compare_on(reference, 2 * detail::Access::data(reference).space->order(), true,
                            [&](const Point& x) {
                              const int cell = probe.cell(x);
                              if (std::exchange(last, cell) != cell || !u)
                                u = detail::Access::data(solution).field(cell, solution.result.u);
                              const detail::Place place = u->locate(x);
                              return detail::Sample{u->value(place), u->gradient(place)};
                            });
}

VHI_INLINE double nodal_error(const Solution& solution, const Probe& reference) {
  const detail::Medium& medium = detail::Access::data(solution);
  detail::require(medium.space->order() == 1 && medium.linear(),
                  "the nodal error needs elements of order 1 and a linear material");
  Vector sampled = Vector::Zero(medium.size());
  for (int node = 0; node < solution.mesh().node_count(); ++node) {
    if (!detail::topology_of(solution.mesh()).cells_at[node].empty())
      detail::add_at_node(node, medium.components, reference(solution.mesh().point(node)), sampled);
  }
  const auto energy = [&](const Vector& v) {
    Vector force = Vector::Zero(v.size());
    for (int cell = 0; cell < solution.mesh().cell_count(); ++cell)
      medium.add_internal_forces(cell, v, force);
    return force.dot(v);
  };
  return std::sqrt(energy(sampled - solution.result.u) / energy(sampled));
}

}  // namespace vhi
