#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <vector>

#include "vhi/core/detail/operator.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/spaces/detail/any_space.hpp"

namespace vhi::detail {

/// The least weights on some corners that reproduce linear functions at x, along the corners' span.
inline void add_corner_weights(const Mesh& mesh, std::span<const int> corners, const Point& x,
                               Blocks<float>& weights) {
  constexpr double flat = 1e-6;  // of the spread, across the span
  Point mean = Point::Zero();
  for (const int corner : corners) mean += mesh.point(corner) / count(corners);
  std::array<double, 9> spread{};
  for (const int corner : corners) {
    const Point arm = mesh.point(corner) - mean;
    for (int e = 0; e < 9; ++e)
      spread[e] += arm[e % 3] * arm[e / 3] + (e % 4 == 0 ? flat * arm.dot(arm) : 0);
  }
  const Point offset = x - mean;
  Point slope = Point::Zero();
  if (invert_block(3, spread.data()))
    multiply_add(3, 1, spread.data(), offset.data(), slope.data());
  for (const int corner : corners) {
    weights.column.push_back(corner);
    weights.value.push_back(
        static_cast<float>(1.0 / count(corners) + slope.dot(mesh.point(corner) - mean)));
  }
}

/// Each node follows the corners that all its cells and boundary facets share: those of its edge,
/// its face or its cell. Null for a space of order 1, or one whose first nodes are not the mesh's.
inline std::shared_ptr<const LowerOrder> lower_order_of(const AnySpace& space,
                                                        const std::vector<char>& fixed) {
  const Mesh& mesh = space.mesh();
  if (space.order() == 1 || space.size() <= mesh.node_count()) return nullptr;
  for (int node = 0; node < mesh.node_count(); ++node) {
    if ((space.position(node) - mesh.point(node)).norm() != 0) return nullptr;
  }
  const int cells = mesh.cell_count();
  const Lists owners = invert(cells + mesh.boundary_facet_count(), space.size(), [&](int k) {
    return k < cells ? space.cell_nodes(k) : space.facet_nodes(k - cells);
  });
  const auto fill = [&](Chunk chunk, Blocks<float>& part) {
    std::vector<int> shared;
    for (int node = chunk.begin; node < chunk.end; ++node) {
      shared.assign(node < mesh.node_count() ? 1 : 0, node);
      for (int k = 0; k < count(owners[node]) && node >= mesh.node_count(); ++k) {
        const int owner = owners[node][k];
        const auto corners = owner < cells ? mesh.cell(owner) : mesh.facet(owner - cells);
        if (k == 0) shared.assign(corners.begin(), corners.end());
        std::erase_if(shared, [&](int corner) {
          return std::ranges::find(corners, corner) == corners.end();
        });
      }
      add_corner_weights(mesh, shared, space.position(node), part);
      part.start.push_back(count(part.column));
    }
  };
  return share<const LowerOrder>(
      LowerOrder{build_rows<float>(space.size(), mesh.node_count(), 1, 1, fill), fixed});
}

}  // namespace vhi::detail
