#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "vhi/mesh/detail/smooth_parts.hpp"
#include "vhi/mesh/mesh.hpp"

namespace vhi::detail {

/// The curves that a mesh's straight boundary edges stand for.
///
/// Each end of an edge tells a curvature, by the normal of its smooth side. The lesser counts, so a
/// flat part stays flat up to a fillet. The result is exact for circles and spheres.
class Chords {
 public:
  Chords(const Mesh& mesh, double corner_angle)
      : mesh_(mesh),
        least_cosine_(std::cos(corner_angle * std::numbers::pi / 180) - 1e-12),
        facets_at_(invert(mesh.boundary_facet_count(), mesh.node_count(),
                          [&](int f) { return mesh.facet(f); })),
        parts_(SmoothParts(mesh, facets_at_, least_cosine_).labels()) {}

  /// Whether no corner or kink parts two facets.
  bool same_part(int f, int other) const { return parts_[f] == parts_[other]; }

  /// Whether two facets at a node belong to one smooth side.
  bool alike(int f, int other) const {
    return same_part(f, other) &&
           mesh_.facet_normal(f).dot(mesh_.facet_normal(other)) >= least_cosine_;
  }

  /// How far the curve's middle lies from that of a facet's edge, where the mesh does not know.
  Point guessed_bend(int facet, int a, int b) const {
    if (topology_of(mesh_).bends.knows(a, b)) return Point::Zero();
    End from = end_at(a, facet);
    End to = end_at(b, facet);
    if (to.sides < from.sides) std::swap(from, to);
    const double own = curvature(from, to.node);
    // Where the side ends its normal is one-sided, and the edges beyond must confirm the curvature.
    const double other = to.sides == from.sides
                             ? curvature(to, from.node)
                             : std::copysign(2 * curvature_beyond(from, facet), own);
    const Point edge = mesh_.point(to.node) - mesh_.point(from.node);
    const double sine = lesser(own, other) * edge.norm() / 2;
    if (std::abs(sine) <= rounding || std::abs(sine) >= 1) return Point::Zero();
    const Point outward = from.normal - from.normal.dot(edge) / edge.dot(edge) * edge;
    return edge.norm() / 2 * sine / (1 + std::sqrt(1 - sine * sine)) / outward.norm() * outward;
  }

  /// From a point of a facet, given by its corners' shapes, to the point of the curve that it
  /// stands for. If the facet is `bent` already, the bends that the mesh knows are left out.
  Point offset(int facet, const std::array<double, 4>& shapes, bool bent) const {
    const auto ring = mesh_.facet(facet);
    const int size = count(ring);
    Point sum = Point::Zero();
    for (int k = 0; k < (size == 2 ? 1 : size) && size <= 4; ++k) {
      const int next = (k + 1) % size;
      if (shapes[k] * shapes[next] == 0) continue;
      const double share =
          4 * shapes[k] * shapes[next] / (size == 4 ? shapes[k] + shapes[next] : 1);
      sum += share * guessed_bend(facet, ring[k], ring[next]);
      if (!bent) sum += share * topology_of(mesh_).bends.of(ring[k], ring[next]);
    }
    return sum;
  }

 private:
  static constexpr double rounding = 1e-10;

  /// A node, as one side sees it.
  struct End {
    int node;
    Point normal;
    int sides;  ///< 1 within the side, 2 on a ridge, and 3 at a corner.
  };

  static double lesser(double a, double b) {
    return a * b <= 0 ? 0 : std::abs(a) < std::abs(b) ? a : b;
  }

  /// With Max's weights, which give the normal of a circle or a sphere through the nodes.
  End end_at(int node, int facet) const {
    End end{node, Point::Zero(), 1};
    int stranger = -1;
    for (const int f : facets_at_[node]) {
      if (!alike(f, facet)) {
        end.sides = std::max(end.sides, stranger < 0 || alike(f, stranger) ? 2 : 3);
        stranger = f;
        continue;
      }
      const Shape x{mesh_.dimension(), mesh_.points(), mesh_.facet(f)};
      const int k = static_cast<int>(std::ranges::find(x.nodes, node) - x.nodes.begin());
      const Point ahead = x[k + 1] - x[k];
      const Point behind = x[k + x.size() - 1] - x[k];
      const double weight =
          x.size() == 2 ? 1 / ahead.norm()
                        : cross(ahead, behind).norm() / (ahead.dot(ahead) * behind.dot(behind));
      end.normal += weight * mesh_.facet_normal(f);
    }
    end.normal /= end.normal.norm();
    return end;
  }

  /// Of the circle through a neighbour that has this normal. Positive if the body is convex.
  double curvature(const End& end, int neighbour) const {
    const Point edge = mesh_.point(neighbour) - mesh_.point(end.node);
    return -2 * end.normal.dot(edge) / edge.dot(edge);
  }

  /// The greatest on which both ends of some edge at a node agree.
  double curvature_beyond(const End& end, int facet) const {
    double greatest = 0;
    for (const int f : facets_at_[end.node]) {
      for (const int node : alike(f, facet) ? mesh_.facet(f) : std::span<const int>()) {
        const End other = end_at(node, f);
        if (node == end.node || other.sides != end.sides) continue;
        greatest =
            std::max(greatest, std::abs(lesser(curvature(end, node), curvature(other, end.node))));
      }
    }
    return greatest;
  }

  const Mesh& mesh_;
  double least_cosine_;
  Lists facets_at_;
  std::vector<int> parts_;  ///< For each boundary facet.
};

}  // namespace vhi::detail
