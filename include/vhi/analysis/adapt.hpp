#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "vhi/analysis/estimate.hpp"
#include "vhi/mesh/refine.hpp"

namespace vhi {

/// Dörfler's marking: the fewest cells whose squared indicators hold a fraction of the sum, the
/// largest first. The fraction 1 marks all cells. Throws unless it lies in (0, 1].
std::vector<int> mark_cells(const Vector& indicators, double fraction);

/// When `solve_adaptively` stops, and how it refines.
struct Adaptivity {
  double tolerance = 0.01;  ///< For the estimated relative error in the energy norm. Not negative.
  int max_unknowns = 200'000;            ///< No refined mesh has more. Positive.
  double fraction = 0.6;                 ///< Of the squared estimate, for `mark_cells`. In (0, 1].
  std::vector<CurvedBoundary> curved{};  ///< The true shapes, which new boundary nodes follow.
  std::optional<Steps> steps{};  ///< Follows the load on each mesh. All steps count for the error.
  /// Sees each mesh's converged solution and its estimate.
  std::function<void(const Solution&, const Estimate&)> on_level{};
};

/// What `solve_adaptively` found.
struct AdaptiveResult {
  /// The size and the error of one mesh.
  struct Level {
    int unknowns = 0;     ///< Without the prescribed ones.
    double estimate = 0;  ///< The estimated relative error.
  };

  Solution solution;               ///< On the last mesh. If a solve failed, that one.
  Estimate estimate{};             ///< Of `solution`. Empty if a solve failed.
  std::vector<Level> levels{};     ///< The meshes that were solved, from the first.
  bool reached_tolerance = false;  ///< Otherwise the budget ended the loop, or a solve failed.
};

/// Solves, estimates, marks and refines until the tolerance or the budget is reached. `make_model`
/// poses the problem on a mesh, and returns an `Elasticity` or a `Diffusion`.
///
/// Throws if `adaptivity` is out of range, if a contact zone is given on nodes, and for what
/// `Model::solve` or `estimate_error` refuses. The space must have finite elements on triangles or
/// tetrahedra, or virtual elements of order 1 on polygons or tetrahedra.
///
/// \dontinclude adaptivity.cpp
/// \skip vhi::Elasticity pose
/// \until return body;
/// \until }
/// \skipline const vhi::Mesh coarse
/// \skipline {.tolerance = 0.07}
AdaptiveResult solve_adaptively(const Mesh& mesh,
                                const std::function<Model(const Mesh&)>& make_model,
                                const Adaptivity& adaptivity = {}, Options options = {});

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/analysis/detail/adapt_impl.hpp"
#endif
