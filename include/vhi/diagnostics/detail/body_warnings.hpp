#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

#include "vhi/diagnostics/detail/warning.hpp"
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

/// Whether a plane body has as much boundary as a rectangle of about 4 : 1, and so can bend.
inline bool is_elongated(const Mesh& mesh) {
  constexpr double least_ratio = 24;  // of the perimeter's square to the area
  double perimeter = 0;
  for (int f = 0; f < mesh.boundary_facet_count(); ++f) perimeter += mesh.facet_measure(f);
  return perimeter * perimeter > least_ratio * mesh.measure();
}

inline const char* locking_remedy(int d) {
  return d == 2
             ? "use finite elements of order 2 (order = 2, or Lagrange(mesh, 2)) or on "
               "quadrilaterals, or refine"
             : "use finite elements of order 2 (order = 2, or Lagrange(mesh, 2)) or on hexahedra, "
               "or refine, above all through the thickness and with cells about as long as thick,";
}

/// Nothing unless cells of order 1 have made the body too stiff.
inline Warning locking_warning(const Medium& medium, const Solution& solution) {
  const Mesh& mesh = medium.mesh();
  const int d = mesh.dimension();
  if (medium.space->order() > 1) return {};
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
  const bool bends = thin && (d == 3 || is_elongated(mesh));
  // A stress this far below that of a strain |u|/size is the solver's error.
  const double noise = 1e-7 * medium.form(0).tensor(0, 0) * largest(solution.result.u) /
                       std::pow(mesh.measure(), 1.0 / d);
  if (!mesh.is_simplicial() && medium.general_cells != nullptr) {
    Warning warning = medium.general_cells->locking_warning(medium, solution, bends, noise);
    if (!warning.code.empty()) return warning;
  }
  if (simplices == 0 || !(rubbery || thin)) return {};
  const auto [scattered, total] = stress_scatter(medium, solution.result.u);
  constexpr double most_scatter = 0.35;  // a beam then bends about a quarter too little
  if (!(scattered > most_scatter * total && scattered > noise * noise * mesh.measure())) return {};
  return {"locking",
          text("the elements are too stiff: linear ",
               d == 2                 ? "triangles"
               : mesh.is_simplicial() ? "tetrahedra"
                                      : "cells with triangular faces",
               " lock in bending and near ν = 0.5, and ", std::round(100 * scattered / total),
               "% of the squared stress is scatter between cells; ", locking_remedy(d),
               " until the result stops changing")};
}

/// Nothing unless the strain is of the order of 1, which is beyond the 0.3 of the paper's examples,
/// or a rotation would stretch the body by several percent.
inline Warning deformation_warning(const Medium& medium, const Solution& solution) {
  constexpr double large_strain = 0.6;
  constexpr double large_rotation = 0.3;
  const Deformation typical = typical_deformation(medium, solution.result.u);
  if (typical.strain > large_strain)
    return {
        "large_strain",
        "the strain is far from small, so linear elasticity does not hold; check that the loads "
        "and Young's modulus are in the same units"};
  if (typical.rotation > large_rotation)
    return {"large_rotation",
            "the rotation is far from small, and linear elasticity swells a body that turns; hold "
            "its rotation or lessen the load, and let an obstacle turn instead of the body"};
  return {};
}

}  // namespace vhi::detail
