#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "vhi/contact/detail/geometry/traces.hpp"
#include "vhi/contact/detail/zone.hpp"
#include "vhi/mesh/detail/extent.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

/// The facets at a point that together stand for one smooth part of the boundary.
struct Side {
  Point normal = Point::Zero();
  double weight = 0;
};

/// A point of a contact zone. With an obstacle it has all the sides that meet there. Without one,
/// each side has a point of its own.
struct SurfacePoint {
  TracePoint trace;
  int zone = 0;
  std::vector<Side> sides{};
  int facet = -1;  ///< With an obstacle, that of a point between the corners,
  std::array<double, 4> corner_shapes{};  ///< and its place there.

  /// A face is opposite a side if the cosine between their normals exceeds this.
  static constexpr double least_facing = 0.2;

  double facing(const Point& normal) const {
    double best = -1;
    for (const Side& side : sides) best = std::max(best, side.normal.dot(normal));
    return best;
  }

  /// The area that a face presses on: the sides that are about as squarely opposite it as the best.
  double weight_against(const Point& normal) const {
    const double best = facing(normal);
    double weight = 0;
    for (const Side& side : sides) {
      if (best <= least_facing || side.normal.dot(normal) >= best / 2) weight += side.weight;
    }
    return weight;
  }
};

/// Whether a space's facets follow the mesh's bends.
inline bool is_bent(const AnySpace& space) {
  return space.mapped() != nullptr && space.order() > 1;
}

/// One facet's share of a node.
struct FacetShare {
  int node;
  int zone;
  int facet;
  int place;  ///< Among the facet's nodes.
  double weight;
  Point area;  ///< The weight times the mean normal.
};

/// The facets that give a zone's nodes their weights.
inline std::vector<int> facets_with_weight(const Mesh& mesh, const ContactZone& zone) {
  std::vector<int> facets = zone.facets;
  const auto lone = [&](int node) { return std::ranges::binary_search(zone.lone_nodes, node); };
  for (int f = 0; f < mesh.boundary_facet_count() && !zone.lone_nodes.empty(); ++f) {
    if (std::ranges::any_of(mesh.facet(f), lone)) facets.push_back(f);
  }
  return facets;
}

/// The shares of all zones with nodal quadrature, in the order of their nodes.
inline std::vector<FacetShare> facet_shares(const AnySpace& space,
                                            const std::vector<ContactZone>& zones) {
  std::vector<FacetShare> shares;
  for (int z = 0; z < count(zones); ++z) {
    const ContactZone& zone = zones[z];
    if (zone.contact.quadrature != Quadrature::nodal || zone.contact.against) continue;
    const std::vector<int> facets = facets_with_weight(space.mesh(), zone);
    for (int k = 0; k < count(facets); ++k) {
      if (!is_surface(space, facets[k])) continue;
      Patch patch(space, facets[k]);
      const std::vector<NodeShare> own = law_shares(space, facets[k], patch);
      for (int q = 0; q < count(own); ++q) {
        if (k < count(zone.facets) || std::ranges::binary_search(zone.lone_nodes, patch.nodes[q]))
          shares.push_back({patch.nodes[q], z, facets[k], q, own[q].weight, own[q].area});
      }
    }
  }
  std::vector<FacetShare> sorted;
  for (const int k :
       invert(count(shares), space.size(), [&](int i) { return std::array{shares[i].node}; }).items)
    sorted.push_back(shares[k]);
  return sorted;
}

/// The sides of one zone at a node. A curve may go on in another zone, so the normal is the mean
/// over all zones of its kind, and splitting a zone changes nothing.
inline std::vector<Side> sides_at(const AnySpace& space, const std::vector<ContactZone>& zones,
                                  int zone, std::span<const FacetShare> shares) {
  const Contact& contact = zones[zone].contact;
  const auto counts = [&](int k) {
    const Contact& other = zones[shares[k].zone].contact;
    return shares[k].zone == zone ||
           (!contact.obstacle && !other.obstacle && contact.bilateral == other.bilateral);
  };
  const double least_cosine = std::cos(contact.corner_angle * std::numbers::pi / 180) - 1e-12;
  DisjointSets sets(count(shares));
  for (int k = 0; k < count(shares); ++k) {
    for (int l = 0; l < k; ++l) {
      if (counts(k) && counts(l) &&
          shares[k].area.dot(shares[l].area) >=
              least_cosine * shares[k].area.norm() * shares[l].area.norm())
        sets.join(k, l);
    }
  }
  std::vector<Side> sides;
  for (int root = 0; root < count(shares); ++root) {
    Point all = Point::Zero();
    Point own = Point::Zero();
    double area = 0;
    for (int k = 0; k < count(shares); ++k) {
      if (sets.root(k) != root) continue;
      const Point& part = shares[k].area;
      all += part;
      if (shares[k].zone != zone) continue;
      own += part;
      area += shares[k].weight;
    }
    if (area == 0) continue;
    if (!(all.dot(own) > 1e-16 * area * area))
      fail("\"", zones[zone].name, "\" has no normal at ", describe(space.position(shares[0].node)),
           "; lower its corner angle");
    // Without an obstacle, this weight makes a uniform pressure give the consistent nodal force.
    const Point normal = all / all.norm();
    sides.push_back({normal, contact.obstacle ? area : own.dot(normal)});
  }
  return sides;
}

/// The way from a point of a zone's facet, given by its corners' shapes, to the curve that the
/// facet stands for.
using OffChord = FunctionRef<Point(int zone, int facet, const std::array<double, 4>& shapes)>;

/// The trace at a node. With `off_chord`, one between the corners moves to the curve that its facet
/// stands for, so that a chord never counts as a gap.
inline TracePoint node_trace(const AnySpace& space, int zone, std::span<const FacetShare> shares,
                             const OffChord* off_chord) {
  const Mesh& mesh = space.mesh();
  const int node = shares[0].node;
  TracePoint trace{.position = space.position(node), .spacing = infinity, .nodes = {node}};
  Point offset = Point::Zero();
  for (const FacetShare& share : shares) {
    trace.spacing = std::min(trace.spacing, facet_size(mesh, share.facet));
    if (space.order() > 1 && on_axis(space, share.facet, node))
      trace.beside = space.facet_nodes(share.facet)[1];
    if (off_chord == nullptr || share.zone != zone || node < mesh.node_count()) continue;
    const Point own = (*off_chord)(zone, share.facet,
                                   Patch(space, share.facet).at_node(share.place).corner_shapes);
    if (own.norm() > offset.norm()) offset = own;
  }
  trace.position += offset;
  trace.off_chord = offset;
  return trace;
}

/// The points of all zones without a counterpart: zone after zone, and in each by node, or facet
/// after facet. `off_chord` serves the zones with an obstacle.
inline std::vector<SurfacePoint> surface_points(const AnySpace& space,
                                                const std::vector<ContactZone>& zones,
                                                OffChord off_chord) {
  const Mesh& mesh = space.mesh();
  std::vector<SurfacePoint> points;
  if (zones.empty()) return points;
  const std::vector<FacetShare> shares = facet_shares(space, zones);
  for (int z = 0; z < count(zones); ++z) {
    const Contact& contact = zones[z].contact;
    if (contact.against) continue;
    const bool gauss = contact.quadrature == Quadrature::gauss;
    const bool chords = contact.obstacle && (gauss || space.order() > 1);
    for (int k = 0; gauss && k < count(zones[z].facets); ++k) {
      for_gauss_points(space, zones[z].facets[k], [&](TracePoint& point, const FacetPoint& at) {
        if (chords) point.off_chord = off_chord(z, zones[z].facets[k], at.corner_shapes);
        point.position += point.off_chord;
        points.push_back(
            {point, z, {{at.normal, point.weight}}, zones[z].facets[k], at.corner_shapes});
      });
    }
    for (std::span<const FacetShare> rest = shares; !rest.empty() && !gauss;) {
      int size = 0;
      while (size < count(rest) && rest[size].node == rest[0].node) ++size;
      const TracePoint trace =
          node_trace(space, z, rest.first(size), chords ? &off_chord : nullptr);
      const std::vector<Side> sides = sides_at(space, zones, z, rest.first(size));
      const FacetShare& share = rest[0];
      rest = rest.subspan(size);
      if (contact.obstacle) {
        if (sides.empty()) continue;
        SurfacePoint& point = points.emplace_back(SurfacePoint{trace, z, sides});
        if (share.node < mesh.node_count()) continue;
        point.facet = share.facet;
        point.corner_shapes = Patch(space, share.facet).at_node(share.place).corner_shapes;
      } else {
        for (const Side& side : sides) points.push_back({trace, z, {side}});
      }
    }
  }
  return points;
}

/// The corners of a facet, moved by u. One with more than three is a fan of such triangles.
struct DisplacedFacet {
  DisplacedFacet(const Mesh& mesh, int facet, const Vector& u, int triangle = 0) {
    for (int k = 0; k < 3; ++k) {
      const int node = mesh.facet(facet)[k == 0 ? 0 : triangle + std::min(k, mesh.dimension() - 1)];
      corners[k] = mesh.point(node) + TracePoint{.nodes = {node}}.value(u, mesh.dimension());
    }
  }

  Point at(const std::array<double, 3>& shares) const {
    return shares[0] * corners[0] + shares[1] * corners[1] + shares[2] * corners[2];
  }

  std::array<Point, 3> corners;
};

}  // namespace vhi::detail
