#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

#include "vhi/diagnostics/detail/false_strains.hpp"
#include "vhi/models/detail/results/recovery.hpp"
#include "vhi/models/solution.hpp"

namespace vhi::detail {

/// Root mean squares over a sample of the cells.
struct Deformation {
  double strain = 0;
  double rotation = 0;  ///< In radians.
};

inline Deformation typical_deformation(const Medium& medium, const Vector& u) {
  constexpr int samples = 200;
  const int cells = medium.mesh().cell_count();
  Deformation sum;
  double measure = 0;
  for (int k = 0; k < std::min(cells, samples); ++k) {
    // Steps of the golden ratio never fall in with the rows of a grid.
    const int c =
        cells <= samples ? k : static_cast<int>(cells * std::fmod(k * std::numbers::phi, 1.0));
    const Tensor gradient = medium.state(c, u).gradient;
    const Tensor strain = symmetric_part(gradient);
    sum.strain += medium.mesh().cell_measure(c) * contract(strain, strain);
    sum.rotation += medium.mesh().cell_measure(c) *
                    std::max(0.0, contract(gradient, gradient) - contract(strain, strain)) / 2;
    measure += medium.mesh().cell_measure(c);
  }
  return {std::sqrt(sum.strain / measure), std::sqrt(sum.rotation / measure)};
}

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

/// Whether a plane body has as much boundary as a rectangle of about 4 : 1, and so can bend.
inline bool is_elongated(const Mesh& mesh) {
  constexpr double least_ratio = 24;  // of the perimeter's square to the area
  double perimeter = 0;
  for (int f = 0; f < mesh.boundary_facet_count(); ++f) perimeter += mesh.facet_measure(f);
  return perimeter * perimeter > least_ratio * mesh.measure();
}

/// Above order 1, a law on the gradient acts on a virtual element's projection, and the
/// conductivity alone holds the rest. Nothing unless that rest matters.
inline std::string projection_warning(const Medium& medium, const Region& cells, const Vector& u) {
  constexpr double most_rest = 0.05;  // of the range of u
  constexpr double noise = 1e-7;
  const AnySpace& space = *medium.space;
  if (space.order() == 1 || space.mapped() != nullptr) return "";
  double rest = 0;
  for (int k = 0; k < cells.size(); ++k) {
    const Polynomial projection = medium.polynomial(cells[k], u);
    for (const int node : space.cell_nodes(cells[k]))
      rest = std::max(rest, std::abs(u[node] - projection.value(space.position(node)).x()));
  }
  if (rest <= most_rest * (u.maxCoeff() - u.minCoeff()) + noise * largest(u)) return "";
  return text("u escapes the law on its gradient by up to ", rest,
              ": above order 1, virtual elements apply it only to their projection; use order 1, "
              "or Lagrange(mesh, 2), or refine");
}

/// Nothing unless cells of order 1 have made the body too stiff.
inline std::string locking_warning(const Medium& medium, const Solution& solution) {
  const Mesh& mesh = medium.mesh();
  const int d = mesh.dimension();
  if (medium.space->order() > 1) return "";
  constexpr double most_unsoftened = 0.05;
  if (!medium.linear() && !mesh.is_simplicial() &&
      unsoftened_share(medium, solution.result.u) > most_unsoftened)
    return "the elements may be too stiff: single cells of order 1 bend with the material's "
           "initial moduli, and it has softened; use finite elements of order 2 (Lagrange(mesh, "
           "2)), or refine until the result stops changing";
  // λ/(λ + 2μ) is ν/(1 − ν). It is sampled where the region changes.
  double incompressibility = 0;
  int simplices = 0;
  for (int c = 0; c < mesh.cell_count(); ++c) {
    if (!is_stiff(mesh, c)) continue;
    if (simplices++ > 0 && medium.region(c) == medium.region(c - 1) && c % 64 != 0) continue;
    const Form& form = medium.form(c);
    incompressibility = std::max(incompressibility, form.tensor(0, d + 1) / form.tensor(0, 0));
  }
  // The test reads all cells, so it is spared a compact and compressible body, which cannot lock.
  const bool rubbery = incompressibility >= 0.44 / 0.56;
  const bool thin = 25 * mesh.boundary_facet_count() > mesh.cell_count();
  const char* const remedy =
      d == 2 ? "use finite elements of order 2 (order = 2, or Lagrange(mesh, 2)) or on "
               "quadrilaterals, or refine"
             : "use finite elements of order 2 (order = 2, or Lagrange(mesh, 2)) or on hexahedra, "
               "or refine, above all through the thickness and with cells about as long as thick,";
  const bool bends = thin && (d == 3 || is_elongated(mesh));
  constexpr double most_hourglass = 0.25;
  if (const double share = bends ? hourglass_share(medium, solution.result.u) : 0;
      share > most_hourglass)
    return text(
        "the elements may be too stiff: prisms, pyramids and virtual elements of order 1 lock in "
        "bending, and ",
        std::round(100 * share), "% of the energy is in the bending of single cells; ", remedy,
        " until the result stops changing");
  // A stress this far below that of a strain |u|/size is the solver's error.
  const double noise = 1e-7 * medium.form(0).tensor(0, 0) * largest(solution.result.u) /
                       std::pow(mesh.measure(), 1.0 / d);
  constexpr double most_false = 0.1;  // of the strain energy
  const double noise_energy = noise * noise * mesh.measure() / medium.form(0).tensor(0, 0);
  const bool has_modes =
      medium.components == d && medium.space->mapped() != nullptr && !mesh.is_simplicial();
  if (bends && has_modes &&
      false_energy(medium, solution.result.u) > most_false * solution.energy.strain + noise_energy)
    return "the elements may be too stiff: false shear locks long cells of order 1 where they "
           "taper, and flat ones where a plate twists; use finite elements of order 2 (order = 2, "
           "or Lagrange(mesh, 2)), or shorten the cells until the result stops changing";
  if (simplices == 0 || !(rubbery || thin)) return "";
  const auto [scattered, total] = stress_scatter(medium, solution.result.u);
  constexpr double most_scatter = 0.35;  // a beam then bends about a quarter too little
  if (!(scattered > most_scatter * total && scattered > noise * noise * mesh.measure())) return "";
  return text("the elements are too stiff: linear ",
              d == 2                 ? "triangles"
              : mesh.is_simplicial() ? "tetrahedra"
                                     : "cells with triangular faces",
              " lock in bending and near ν = 0.5, and ", std::round(100 * scattered / total),
              "% of the squared stress is scatter between cells; ", remedy,
              " until the result stops changing");
}

/// Nothing unless the strain is of the order of 1, which is beyond the 0.3 of the paper's examples,
/// or a rotation would stretch the body by several percent.
inline std::string deformation_warning(const Medium& medium, const Solution& solution) {
  constexpr double large_strain = 0.6;
  constexpr double large_rotation = 0.3;
  const Deformation typical = typical_deformation(medium, solution.result.u);
  if (typical.strain > large_strain)
    return "the strain is far from small, so linear elasticity does not hold; check that the loads "
           "and Young's modulus are in the same units";
  if (typical.rotation > large_rotation)
    return "the rotation is far from small, and linear elasticity swells a body that turns; hold "
           "its rotation or lessen the load, and let an obstacle turn instead of the body";
  return "";
}

}  // namespace vhi::detail
