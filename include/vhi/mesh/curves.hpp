#pragma once

#include <functional>
#include <vector>

#include "vhi/mesh/selection.hpp"

namespace vhi {

/// A curved part of the boundary. New nodes on it are moved by `project`.
struct CurvedBoundary {
  Selection part{};
  std::function<Point(const Point&)> project{};
};

/// A part of the boundary whose true shape is the zero set of a function.
CurvedBoundary curve(Selection part, Field shape);

/// The mesh with the middles of the edges of these parts on their curves. Elements of order 2,
/// contact and refinement then follow the curves. It is an error if the nodes do not lie on them.
Mesh curved(const Mesh& mesh, const std::vector<CurvedBoundary>& boundaries);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/mesh/detail/curves_impl.hpp"
#endif
