#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "vhi/contact/detail/geometry/polygon.hpp"
#include "vhi/contact/detail/geometry/surface.hpp"
#include "vhi/mesh/detail/chords.hpp"
#include "vhi/mesh/detail/select.hpp"

namespace vhi::detail {

/// A facet of a surface that may meet another.
struct Tile {
  /// A part of it that counts as flat when it is intersected.
  struct Panel {
    int chart;
    Polygon outline;  ///< In s and t.
  };

  Tile(const AnySpace& space, int number, const Chords& chords)
      : facet(number),
        nodes(space.facet_nodes(number)),
        centre(space.mesh().facet_centre(number)),
        normal(space.mesh().facet_normal(number)),
        size(facet_size(space.mesh(), number)),
        height(space.mesh().cell_measure(space.mesh().facet_cell(number)) /
               space.mesh().facet_measure(number)) {
    const int d = space.mesh().dimension();
    Patch patch(space, facet);
    for (int chart = 0; chart < patch.charts(); ++chart) {
      const Chart& own = shape.emplace_back(
          d, [&](double s, double t) { return patch.sketch(chart, s, t).position; });
      smooth.emplace_back(d, [&](double s, double t) {
        return own({s, t}) +
               chords.offset(facet, patch.sketch(chart, s, t).corner_shapes, is_bent(space));
      });
    }
    const int corners = count(space.mesh().facet(facet));
    const int parts = corners > 2 && has_bent_outline(space) ? panels_along_a_bend : 1;
    for (int chart = 0; chart < count(shape); ++chart) add_panels(chart, corners, parts);
    for (int k = 0; k < count(nodes); ++k) {
      const Planar at = patch.coordinates(k);
      const int chart = corners > 4 ? k : 0;
      places.push_back(smooth[chart](at));
    }
  }

  int facet;
  std::span<const int> nodes;
  Point centre;
  Point normal;
  double size;
  double height;              ///< Of its cell.
  std::vector<Chart> shape;   ///< One, or for a polygon one for each edge.
  std::vector<Chart> smooth;  ///< The curved surface that it stands for.
  std::vector<Panel> panels;
  std::vector<Point> places;  ///< Of its nodes, on that surface.

  // What `Surfaces` finds out.
  bool on = false;
  bool against = false;
  int sheet = 0;
  std::vector<int> sides{};       ///< For each node.
  std::vector<char> rim_edges{};  ///< In 3D: whether its sheet ends at the edge from each corner.
  double area = 0;                ///< With the girth.
  double curvature = 0;
  double turn = 0;                ///< The angle between the normals at its ends.
  Point bending = Point::Zero();  ///< The unit direction in which the normal turns most,
  double roundness = 0;  ///< and the turn across that as a share. It is 0 on a cylinder or a cone.

  /// The share of its turn and its curvature that it has in a direction.
  double share_along(const Point& direction) const {
    const double cosine = bending.dot(direction);
    return std::sqrt(std::lerp(roundness * roundness, 1.0, cosine * cosine));
  }

 private:
  static constexpr int panels_along_a_bend = 3;

  /// Whether an edge is bent within the facet's plane.
  bool has_bent_outline(const AnySpace& space) const {
    constexpr double noticeable = 2e-3;
    bool bent = false;
    if (!is_bent(space)) return false;
    for_facet_edges(space.mesh(), {facet}, [&](int a, int b) {
      const Point edge = space.position(b) - space.position(a);
      const Point bend = topology_of(space.mesh()).bends.of(a, b);
      bent = bent || std::abs(cross(edge, bend).dot(normal)) > noticeable * edge.dot(edge);
    });
    return bent;
  }

  void add_panels(int chart, int corners, int parts) {
    if (corners == 2) {
      panels.push_back({chart, {{{0, 0}, {1, 0}}}});
      return;
    }
    const auto at = [parts](int i, int j) { return Planar{1.0 * i / parts, 1.0 * j / parts}; };
    for (int j = 0; j < parts; ++j) {
      for (int i = 0; i < parts; ++i) {
        if (corners == 4) {
          panels.push_back({chart, {{at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)}}});
          continue;
        }
        if (i + j < parts) panels.push_back({chart, {{at(i, j), at(i + 1, j), at(i, j + 1)}}});
        if (i + j + 1 < parts)
          panels.push_back({chart, {{at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)}}});
      }
    }
  }
};

/// The normal of the surface that a facet stands for, at a point of one of its charts.
inline Point smooth_normal(const Tile& tile, int chart, const Planar& at) {
  const Point area = tile.smooth[chart].area(at);
  return area / area.norm();
}

}  // namespace vhi::detail
