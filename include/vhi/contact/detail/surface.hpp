#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "vhi/contact/detail/traces.hpp"
#include "vhi/contact/detail/zone.hpp"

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

/// One facet's share of a node.
struct FacetShare {
  int node;
  int zone;
  int facet;
  double weight;
};

/// The shares of all zones with nodal quadrature, in the order of their nodes.
inline std::vector<FacetShare> facet_shares(const AnySpace& space,
                                            const std::vector<ContactZone>& zones) {
  const Mesh& mesh = space.mesh();
  const Rule rule = nodal_rule(mesh.dimension() - 1, space.order());
  std::vector<FacetShare> shares;
  for (int z = 0; z < count(zones); ++z) {
    const ContactZone& zone = zones[z];
    if (zone.contact.quadrature != Quadrature::nodal) continue;
    const auto add = [&](int f, bool all) {
      for (int q = 0; q < count(rule); ++q) {
        const int node = space.facet_nodes(f)[q];
        if (all || std::ranges::binary_search(zone.lone_nodes, node))
          shares.push_back({node, z, f, rule[q].weight * mesh.facet_measure(f)});
      }
    };
    for (const int f : zone.facets) add(f, true);
    for (int f = 0; f < mesh.boundary_facet_count() && !zone.lone_nodes.empty(); ++f) add(f, false);
  }
  std::vector<FacetShare> sorted;
  for (const int k :
       invert(count(shares), space.size(), [&](int i) { return std::array{shares[i].node}; }).items)
    sorted.push_back(shares[k]);
  return sorted;
}

/// The sides of one zone at a node. A curve may go on in another zone, so the normal is the mean
/// over all zones of its kind, and splitting a zone changes nothing.
inline std::vector<Side> sides_at(const Mesh& mesh, const std::vector<ContactZone>& zones, int zone,
                                  std::span<const FacetShare> shares) {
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
          mesh.facet_normal(shares[k].facet).dot(mesh.facet_normal(shares[l].facet)) >=
              least_cosine)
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
      const Point part = shares[k].weight * mesh.facet_normal(shares[k].facet);
      all += part;
      if (shares[k].zone != zone) continue;
      own += part;
      area += shares[k].weight;
    }
    if (area == 0) continue;
    if (!(all.dot(own) > 1e-16 * area * area))
      fail("\"", zones[zone].name, "\" has no normal at ", describe(mesh.point(shares[0].node)),
           "; lower its corner angle");
    // Without an obstacle, this weight makes a uniform pressure give the consistent nodal force.
    const Point normal = all / all.norm();
    sides.push_back({normal, contact.obstacle ? area : own.dot(normal)});
  }
  return sides;
}

/// The points of all zones: zone after zone, and in each by node, or facet after facet.
inline std::vector<SurfacePoint> surface_points(const AnySpace& space,
                                                const std::vector<ContactZone>& zones) {
  const Mesh& mesh = space.mesh();
  std::vector<SurfacePoint> points;
  if (zones.empty()) return points;
  const std::vector<FacetShare> shares = facet_shares(space, zones);
  for (int z = 0; z < count(zones); ++z) {
    if (zones[z].contact.quadrature == Quadrature::gauss) {
      for (const TracePoint& point : trace_points(space, zones[z].facets, Quadrature::gauss))
        points.push_back({point, z, {{point.area / point.weight, point.weight}}});
      continue;
    }
    for (std::span<const FacetShare> rest = shares; !rest.empty();) {
      const int node = rest[0].node;
      int size = 0;
      TracePoint trace{.position = space.position(node), .spacing = infinity, .nodes = {node}};
      for (; size < count(rest) && rest[size].node == node; ++size)
        trace.spacing = std::min(trace.spacing, std::pow(mesh.facet_measure(rest[size].facet),
                                                         1.0 / (mesh.dimension() - 1)));
      const std::vector<Side> sides = sides_at(mesh, zones, z, rest.first(size));
      rest = rest.subspan(size);
      if (zones[z].contact.obstacle) {
        if (!sides.empty()) points.push_back({trace, z, sides});
      } else {
        for (const Side& side : sides) points.push_back({trace, z, {side}});
      }
    }
  }
  return points;
}

/// The diagonal of the box round a mesh's boundary.
inline double extent_of(const Mesh& mesh) {
  Point low = mesh.point(mesh.facet(0)[0]);
  Point high = low;
  for (int f = 0; f < mesh.boundary_facet_count(); ++f) {
    for (const int node : mesh.facet(f)) {
      for (int a = 0; a < 3; ++a) {
        low[a] = std::min(low[a], mesh.point(node)[a]);
        high[a] = std::max(high[a], mesh.point(node)[a]);
      }
    }
  }
  return (high - low).norm();
}

/// The corners of a facet, moved by u.
struct DisplacedFacet {
  DisplacedFacet(const Mesh& mesh, int facet, const Vector& u) {
    for (int k = 0; k < 3; ++k) {
      const int node = mesh.facet(facet)[std::min(k, mesh.dimension() - 1)];
      corners[k] = mesh.point(node) + TracePoint{.nodes = {node}}.value(u, mesh.dimension());
    }
  }

  Point at(const std::array<double, 3>& shares) const {
    return shares[0] * corners[0] + shares[1] * corners[1] + shares[2] * corners[2];
  }

  std::array<Point, 3> corners;
};

}  // namespace vhi::detail
