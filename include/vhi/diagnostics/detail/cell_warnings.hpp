#pragma once

#include <algorithm>
#include <cmath>

#include "vhi/diagnostics/detail/body_warnings.hpp"
#include "vhi/diagnostics/detail/false_strains.hpp"

namespace vhi::detail {

/// The share of the energy that is in no cell's mean strain, in those cells of order 1 that bend
/// by their shear or their stabilisation.
inline double hourglass_share(const Medium& medium, const Vector& u) {
  const Mesh& mesh = medium.mesh();
  const auto bends_badly = [&](int c) {
    if (topology_of(mesh).is_simplex(c)) return false;
    const bool has_modes = mesh.dimension() == 2 || mesh.cell_type(c) == CellType::hexahedron;
    return !has_modes || medium.space->mapped() == nullptr;
  };
  bool any = false;
  for (int c = 0; c < mesh.cell_count() && !medium.space->revolved && !any; ++c)
    any = bends_badly(c);
  if (!any) return 0;
  Vector forces = zeros(u.size());
  double total = 0;
  double hidden = 0;
  double least = 0;  // what the solver's error could leave
  for (int c = 0; c < mesh.cell_count(); ++c) {
    const CellState at = medium.state(c, u);
    const double mean = mesh.cell_measure(c) * contract(at.flux, at.gradient);
    least +=
        medium.form(c).tensor(0, 0) * (mesh.dimension() == 3 ? std::cbrt(mesh.cell_measure(c)) : 1);
    total += mean;
    if (!bends_badly(c)) continue;
    medium.add_internal_forces(c, u, forces);
    hidden -= mean;
  }
  hidden += dot(forces, u);
  return hidden > least * std::pow(1e-7 * largest(u), 2) ? hidden / (total + hidden) : 0;
}

/// The same for a nonlinear material, in the cells of order 1 that it has softened in. Their modes
/// and their stabilisation keep the initial moduli.
inline double unsoftened_share(const Medium& medium, const Vector& u) {
  constexpr double softened = 0.5;  // of the initial secant modulus
  Vector forces = zeros(u.size());
  Vector all = zeros(u.size());
  double in_means = 0;
  for (int c = 0; c < medium.mesh().cell_count(); ++c) {
    medium.add_internal_forces(c, u, all);
    if (topology_of(medium.mesh()).is_simplex(c)) continue;
    const CellField field = medium.field(c, u);
    const Tensor corner = field.corner_gradient(0);
    const int d = medium.space->revolved ? 3 : medium.mesh().dimension();
    if (contract(medium.flux(c, corner), corner) >=
        softened * energy_density(medium.element_form(c), d, corner))
      continue;
    const CellState at = medium.state(c, u);
    medium.add_internal_forces(c, u, forces);
    in_means += medium.mesh().cell_measure(c) * medium.space->girth(medium.mesh().cell_centre(c)) *
                contract(at.flux, at.gradient);
  }
  const double total = dot(all, u);
  return total > 0 ? (dot(forces, u) - in_means) / total : 0;
}

/// The part of `locking_warning` for cells that are no simplices. `noise` is the solver's error in
/// the stress.
inline Warning cell_locking_warning(const Medium& medium, const Solution& solution, bool bends,
                                    double noise) {
  const Mesh& mesh = medium.mesh();
  const int d = mesh.dimension();
  constexpr double most_unsoftened = 0.05;
  if (!medium.linear() && unsoftened_share(medium, solution.result.u) > most_unsoftened)
    return {"locking",
            "the elements may be too stiff: single cells of order 1 bend with the material's "
            "initial moduli, and it has softened; use finite elements of order 2 (Lagrange(mesh, "
            "2)), or refine until the result stops changing"};
  constexpr double most_hourglass = 0.25;
  if (const double share = bends ? hourglass_share(medium, solution.result.u) : 0;
      share > most_hourglass)
    return {"locking",
            text("the elements may be too stiff: prisms, pyramids and virtual elements of order 1 "
                 "lock in "
                 "bending, and ",
                 std::round(100 * share), "% of the energy is in the bending of single cells; ",
                 locking_remedy(d), " until the result stops changing")};
  constexpr double most_false = 0.1;  // of the strain energy
  const double noise_energy = noise * noise * mesh.measure() / medium.form(0).tensor(0, 0);
  const bool has_modes = medium.components == d && medium.space->mapped() != nullptr;
  if (bends && has_modes &&
      false_energy(medium, solution.result.u) > most_false * solution.energy.strain + noise_energy)
    return {"locking",
            "the elements may be too stiff: false shear locks long cells of order 1 where they "
            "taper, and flat ones where a plate twists; use finite elements of order 2 (order = 2, "
            "or Lagrange(mesh, 2)), or shorten the cells until the result stops changing"};
  return {};
}

/// Above order 1, a law on the gradient acts on a virtual element's projection, and the
/// conductivity alone holds the rest. Nothing unless that rest matters.
inline Warning projection_warning(const Medium& medium, const Region& cells, const Vector& u) {
  constexpr double most_rest = 0.05;  // of the range of u
  constexpr double noise = 1e-7;
  const AnySpace& space = *medium.space;
  if (space.order() == 1 || space.mapped() != nullptr) return {};
  double rest = 0;
  for (int k = 0; k < cells.size(); ++k) {
    const Polynomial projection = medium.polynomial(cells[k], u);
    for (const int node : space.cell_nodes(cells[k]))
      rest = std::max(rest, std::abs(u[node] - projection.value(space.position(node)).x()));
  }
  if (rest <= most_rest * (u.maxCoeff() - u.minCoeff()) + noise * largest(u)) return {};
  return {"gradient_law_escaped",
          text("u escapes the law on its gradient by up to ", rest,
               ": above order 1, virtual elements apply it only to their projection; use order 1, "
               "or Lagrange(mesh, 2), or refine")};
}

}  // namespace vhi::detail
