#pragma once

#include <functional>
#include <vector>

#include "vhi/mesh/selection.hpp"

namespace vhi {

/// A curved part of the boundary. New nodes on it are moved by `project`.
struct CurvedBoundary {
  Selection part{};  ///< It must select facets.
  /// Takes a point near the curve onto it. Required.
  std::function<Point(const Point&)> project{};
};

/// A part of the boundary whose true shape is the zero set of a function. The function is taken at
/// t = 1. The projection throws if it finds no zero near a point, or a value that is not finite.
CurvedBoundary curve(Selection part, Field shape);

/// The mesh with the middles of the edges of these parts on their curves. Elements of order 2,
/// contact and refinement then follow the curves. It is an error if the nodes do not lie on them.
/// They may miss by 1/1000 of an edge. It also throws if a part selects no facets or has no
/// projection.
Mesh curved(const Mesh& mesh, const std::vector<CurvedBoundary>& boundaries);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/curves_impl.hpp"
#endif
