#pragma once

#include <array>
#include <cmath>
#include <utility>

#include "vhi/core/detail/memory.hpp"
#include "vhi/mesh/mesh.hpp"

namespace vhi::detail {

/// Node and matrix indices have 32 bits.
inline constexpr double most_cells = 1e8;

inline void check_box(const Point& size, int dimension, double cells, double nodes) {
  for (int a = 0; a < dimension; ++a) {
    require(size[a] > 0 && std::isfinite(size[a]), "the box's size must be positive, not ",
            size[a]);
  }
  require(cells <= most_cells, "a mesh of ", cells, " cells is too large; the limit is ",
          most_cells);
  // What even a scalar problem on it would take.
  require_memory(nodes * (dimension == 2 ? 400 : 1000), text("a mesh of ", cells, " cells"));
}

/// Names the sides of a box by their normals.
inline Mesh with_side_names(Mesh mesh) {
  const int d = mesh.dimension();
  const std::array<const char*, 6> names =
      d == 2 ? std::array<const char*, 6>{"left", "right", "bottom", "top"}
             : std::array<const char*, 6>{"left", "right", "front", "back", "bottom", "top"};
  for (int side = 0; side < 2 * d; ++side) {
    Group group{names[side], d - 1};
    for (int f = 0; f < mesh.boundary_facet_count(); ++f) {
      if (mesh.facet_normal(f)[side / 2] * (side % 2 == 0 ? -1 : 1) > 0.5)
        group.members.push_back(f);
    }
    mesh.add_group(std::move(group));
  }
  return mesh;
}

}  // namespace vhi::detail
