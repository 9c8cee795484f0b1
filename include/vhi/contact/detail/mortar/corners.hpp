#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/contact/detail/mortar/surfaces.hpp"

namespace vhi::detail {

/// A node at which a zone's surface ends or has a kink. In 3D, each node of a sharp edge is one.
struct Corner {
  int node;
  std::vector<int> sides{};
  std::vector<Point> normals{};   ///< Of the zone's facets there.
  std::vector<int> neighbours{};  ///< The other nodes of all boundary facets there.
  double bend = 0;                ///< The greatest angle by which one of those facets curves.
  double size = 0;
};

/// The angle by which the surface that a facet stands for curves.
inline double bend_of(const Tile& tile) {
  double bend = 0;
  for (const Planar& at : tile.panels[0].outline.corners)
    bend = std::max(bend, 2 * (smooth_normal(tile, 0, at) - tile.normal).norm());
  return bend;
}

inline std::vector<Corner> find_corners(const Surfaces& surfaces) {
  const AnySpace& space = *surfaces.space;
  const Lists facets_at =
      invert(count(surfaces.tile_of), space.size(), [&](int f) { return space.facet_nodes(f); });
  std::vector<Corner> corners;
  for (int side = 0; side < count(surfaces.sides);) {
    Corner corner{surfaces.sides[side].node};
    bool sharp = false;
    for (; side < count(surfaces.sides) && surfaces.sides[side].node == corner.node; ++side) {
      corner.sides.push_back(side);
      sharp = sharp || surfaces.sides[side].rim;
    }
    for (const int f : facets_at[corner.node]) {
      if (surfaces.tile_of[f] < 0) continue;
      const Tile& tile = surfaces.tiles[surfaces.tile_of[f]];
      const int k =
          static_cast<int>(std::ranges::find(tile.nodes, corner.node) - tile.nodes.begin());
      corner.normals.push_back(tile.turn == 0 || count(tile.smooth) > 1
                                   ? tile.normal
                                   : smooth_normal(tile, 0, Patch(space, f).coordinates(k)));
      if (tile.turn > 0) corner.bend = std::max(corner.bend, bend_of(tile));
      corner.size = std::max(corner.size, tile.size);
    }
    for (const Point& normal : corner.normals)
      sharp = sharp || (normal - corner.normals[0]).norm() > least_kink + corner.bend;
    if (!sharp) continue;
    for (const int f : facets_at[corner.node]) {
      for (const int other : space.facet_nodes(f)) {
        if (other != corner.node) corner.neighbours.push_back(other);
      }
    }
    sort_unique(corner.neighbours);
    corners.push_back(std::move(corner));
  }
  return corners;
}

/// An edge of a facet in 3D at which the body is sharp and convex.
struct Ridge {
  int tile;
  int twin;  ///< The other facet as a tile, or -1.
  int chart;
  std::array<Planar, 2> ends;
  std::array<int, 2> sides;    ///< The facet's, at those ends.
  std::array<Point, 2> wings;  ///< The directions from it into the two facets.
  Point outward;               ///< The sum of their normals.
};

/// An edge between two facets of the zone is listed for each.
inline std::vector<Ridge> find_ridges(const Surfaces& surfaces) {
  const Mesh& mesh = surfaces.space->mesh();
  const Lists facets_at =
      invert(count(surfaces.tile_of), mesh.node_count(), [&](int f) { return mesh.facet(f); });
  std::vector<Ridge> ridges;
  for (int t = 0; t < count(surfaces.tiles); ++t) {
    const Tile& tile = surfaces.tiles[t];
    const int corners = count(tile.rim_edges);
    for (int k = 0; k < corners; ++k) {
      if (tile.rim_edges[k] == 0) continue;
      const int next = (k + 1) % corners;
      Point edge = mesh.point(tile.nodes[next]) - mesh.point(tile.nodes[k]);
      edge /= edge.norm();
      for (const int f : facets_at[tile.nodes[k]]) {
        if (f == tile.facet || std::ranges::count(mesh.facet(f), tile.nodes[next]) == 0) continue;
        const std::array wings{cross(tile.normal, edge), cross(edge, mesh.facet_normal(f))};
        const bool convex = wings[1].dot(tile.normal) < 0;
        if (!convex || (mesh.facet_normal(f) - tile.normal).norm() <= least_kink) continue;
        const Patch patch(*surfaces.space, tile.facet);
        const std::array<Planar, 2> ends{patch.coordinates(k),
                                         corners > 4 ? Planar{1, 0} : patch.coordinates(next)};
        ridges.push_back({t,
                          surfaces.tile_of[f],
                          corners > 4 ? k : 0,
                          ends,
                          {tile.sides[k], tile.sides[next]},
                          wings,
                          tile.normal + mesh.facet_normal(f)});
      }
    }
  }
  return ridges;
}

}  // namespace vhi::detail
