#pragma once

#include "vhi/analysis/norms.hpp"

namespace vhi {

/// An a posteriori estimate of the error in the energy norm. See docs/adaptivity.md.
struct Estimate {
  Vector indicators{};  ///< η_T for each cell.
  double error = 0;     ///< (Σ η_T²)^½.
  double relative = 0;  ///< The error over the exact solution's energy norm, (norm² + error²)^½.
  double norm = 0;      ///< The energy norm of the computed solution.
};

/// Estimates the error of a model's solution. It serves elements of order 1 on polygons or
/// tetrahedra, and finite elements of order 2 on triangles or tetrahedra. Throws for others, for a
/// solution in time, for a cohesive law, and if the solution does not fit the model.
Estimate estimate_error(const Model& model, const Solution& solution);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/analysis/detail/estimate_impl.hpp"
#endif
