#pragma once

#include "vhi/mesh/mesh.hpp"

namespace vhi::detail {

/// The diagonal of the box round a mesh's boundary.
inline double extent_of(const Mesh& mesh) {
  Bounds bounds;
  for (int f = 0; f < mesh.boundary_facet_count(); ++f) {
    for (const int node : mesh.facet(f)) bounds.add(mesh.point(node));
  }
  return bounds.diagonal();
}

}  // namespace vhi::detail
