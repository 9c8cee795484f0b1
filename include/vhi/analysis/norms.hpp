#pragma once

#include <cmath>
#include <functional>
#include <utility>

#include "vhi/mesh/locator.hpp"
#include "vhi/models/model.hpp"

namespace vhi {

/// Evaluates a solution anywhere in its mesh. The solution must outlive it.
class Probe {
 public:
  explicit Probe(const Solution& solution) : solution_(solution), locator_(solution.mesh()) {}
  explicit Probe(const Solution&&) = delete;

  /// The cell that holds a point.
  int cell(const Point& x) const {
    const int found = locator_.find(x);
    if (found < 0) detail::fail("the point ", detail::describe(x), " is outside the mesh");
    return found;
  }

  /// At a node, the nodal value. Elsewhere virtual elements give their projection.
  Point operator()(const Point& x) const {
    const int c = cell(x);
    const double near = 1e-9 * solution_.mesh().topology().shape(c).diameter();
    for (const int node : solution_.mesh().cell(c)) {
      if ((solution_.mesh().point(node) - x).norm() <= near) return solution_.value(node);
    }
    return solution_.polynomial(c).value(x);
  }

 private:
  const Solution& solution_;
  detail::Locator locator_;
};

/// Three norms of a function v.
struct Norms {
  double l2 = 0;
  double strain = 0;  ///< ‖ε(v)‖, the paper's norm; ‖∇v‖ in a scalar problem.
  double energy = 0;  ///< (∫ ∇v : C ∇v)^½, with C at zero strain if the material is nonlinear.
};

/// The norms of an error, and of what it is the error of.
struct Comparison {
  Norms error;
  Norms reference;

  Norms relative() const {
    return {error.l2 / reference.l2, error.strain / reference.strain,
            error.energy / reference.energy};
  }
};

namespace detail {

/// ∇v : C ∇v.
inline double energy_density(const Form& form, int dimension, const Tensor& gradient) {
  double sum = 0;
  for (int i = 0; i < form.components * dimension; ++i) {
    for (int j = 0; j < form.components * dimension; ++j) {
      sum += gradient(i / dimension, i % dimension) * form.tensor(i, j) *
             gradient(j / dimension, j % dimension);
    }
  }
  return sum;
}

struct Sample {
  Point value;
  Tensor gradient;
};

/// Integrates over the cells of `on`. `other` is the reference, unless `on` is.
inline Comparison compare_on(const Solution& on, int degree, bool on_is_reference,
                             const std::function<Sample(const Point&)>& other) {
  const Medium& medium = on.medium();
  const int d = on.mesh().dimension();
  const Rule rule = simplex_rule(d, degree);
  Comparison sums;
  for (int cell = 0; cell < on.mesh().cell_count(); ++cell) {
    const Polynomial u = on.polynomial(cell);
    const auto add = [&](Norms& sum, double weight, const Point& value, const Tensor& gradient) {
      sum.l2 += weight * value.squaredNorm();
      sum.strain +=
          weight * (medium.components == 1 ? gradient : symmetric_part(gradient)).squaredNorm();
      sum.energy += weight * energy_density(medium.form(cell), d, gradient);
    };
    integrate(on.mesh().topology().shape(cell), rule, [&](const Point& x, double weight) {
      const Sample mine{u.value(x), u.gradient(x)};
      const Sample theirs = other(x);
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

/// Against an exact solution. Entry (a, k) of its gradient is ∂uₐ/∂xₖ. Virtual elements are
/// represented by their projection.
inline Comparison compare(const Solution& solution, const VectorField& exact,
                          const std::function<Tensor(const Point&)>& gradient) {
  return detail::compare_on(
      solution, 2 * solution.medium().space->order() + 2, false,
      [&](const Point& x) { return detail::Sample{exact(x, solution.time), gradient(x)}; });
}

/// Against a solution on a finer mesh of the same domain, integrated on that mesh.
inline Comparison compare(const Solution& solution, const Solution& reference) {
  const Probe probe(solution);
  int last = -1;
  Polynomial u;
  return detail::compare_on(reference, 2 * reference.medium().space->order(), true,
                            [&](const Point& x) {
                              const int cell = probe.cell(x);
                              if (std::exchange(last, cell) != cell) u = solution.polynomial(cell);
                              return detail::Sample{u.value(x), u.gradient(x)};
                            });
}

/// ‖I u − uʰ‖ / ‖I u‖ in the energy of the solution's own stiffness matrix, where I u is the
/// reference at the solution's nodes. For elements of order 1 and a linear material.
inline double nodal_error(const Solution& solution, const Probe& reference) {
  const detail::Medium& medium = solution.medium();
  detail::require(medium.space->order() == 1 && medium.linear(),
                  "the nodal error needs elements of order 1 and a linear material");
  Vector sampled = Vector::Zero(medium.size());
  for (int node = 0; node < solution.mesh().node_count(); ++node) {
    if (!solution.mesh().topology().cells_at[node].empty())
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

/// The order p in error ∼ hᵖ, from two meshes whose sizes differ by a factor.
inline double convergence_order(double coarse_error, double fine_error, double refinement = 2) {
  return std::log(coarse_error / fine_error) / std::log(refinement);
}

}  // namespace vhi
