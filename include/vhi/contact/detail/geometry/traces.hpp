#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "vhi/contact/conditions.hpp"
#include "vhi/core/detail/site_table.hpp"
#include "vhi/laws/detail/graph.hpp"
#include "vhi/spaces/detail/any_space.hpp"
#include "vhi/spaces/detail/elimination.hpp"
#include "vhi/spaces/detail/patch.hpp"

namespace vhi::detail {

/// A quadrature point on the boundary, and the nodes that make up a function's value there.
struct TracePoint {
  static constexpr int most_nodes = 27;

  Point position = Point::Zero();
  double weight = 0;
  Point area = Point::Zero();  ///< The outward normals of the facets there, weighted and summed.
  double spacing = 0;          ///< The size of a facet there.
  int size = 1;
  std::array<int, most_nodes> nodes{};
  std::array<double, most_nodes> shapes{1};
  /// For a node of order 2 on an axis of revolution, which has next to no weight: the node beside
  /// it.
  int beside = -1;
  /// How far it was moved from a straight facet to the curve that this stands for.
  Point off_chord = Point::Zero();

  Point value(const Vector& u, int components) const {
    Point sum = Point::Zero();
    for (int k = 0; k < size; ++k) {
      for (int a = 0; a < components; ++a) sum[a] += shapes[k] * u[nodes[k] * components + a];
    }
    return sum;
  }
};

inline double facet_size(const Mesh& mesh, int facet) {
  return mesh.dimension() == 2 ? mesh.facet_measure(facet) : std::sqrt(mesh.facet_measure(facet));
}

inline bool on_axis(const AnySpace& space, int facet, int node) {
  constexpr double near = 1e-5;  // of the facet
  return space.revolved && space.position(node).x() <= near * space.mesh().facet_measure(facet);
}

/// A facet that lies along the axis of revolution is no surface.
inline bool is_surface(const AnySpace& space, int facet) {
  const auto corners = space.mesh().facet(facet);
  return !on_axis(space, facet, corners[0]) || !on_axis(space, facet, corners[1]);
}

/// The shares with which a facet's nodes carry a law.
inline std::vector<NodeShare> law_shares(const AnySpace& space, int facet, Patch& patch) {
  constexpr double token =
      1e-12;  // of what it would have without the axis; it keeps the constraint
  std::vector<NodeShare> shares = node_shares(space, patch);
  for (int i = 0; i < count(shares); ++i) {
    if (space.order() > 1 && on_axis(space, facet, patch.nodes[i])) {
      const NodeShare plane = node_shares(space, patch, true)[i];
      const double girth = token * space.mesh().facet_measure(facet);
      shares[i] = {girth * plane.weight, girth * plane.area};
    }
    if (!(shares[i].weight > 0))
      fail("the node at ", describe(space.position(patch.nodes[i])),
           " stands for no area of its facet, which is too distorted to carry a law at its nodes; "
           "use Gauss quadrature");
  }
  return shares;
}

/// Visits the Gauss points of a facet.
inline void for_gauss_points(const AnySpace& space, int facet,
                             FunctionRef<void(TracePoint&, const FacetPoint&)> visit) {
  if (!is_surface(space, facet)) return;
  Patch patch(space, facet);
  require(count(patch.nodes) <= TracePoint::most_nodes, "Gauss quadrature takes facets of up to ",
          TracePoint::most_nodes, " nodes");
  const int degree = space.mesh().dimension() == 2 || space.order() == 1 ? 2 * space.order()
                                                                         : patch.exact_degree();
  patch.integrate(patch.rule(degree), [&](const FacetPoint& at, double measure) {
    const double weight = measure * space.girth(at.position);
    if (!(weight > 0))
      fail("the facet near ", describe(at.position),
           " is too far from convex for Gauss quadrature");
    TracePoint point{at.position, weight, weight * at.normal, facet_size(space.mesh(), facet),
                     count(patch.nodes)};
    std::ranges::copy(patch.nodes, point.nodes.begin());
    std::ranges::copy(at.shapes, point.shapes.begin());
    visit(point, at);
  });
}

inline std::vector<TracePoint> trace_points(const AnySpace& space, const std::vector<int>& facets,
                                            Quadrature quadrature) {
  std::vector<TracePoint> points;
  std::map<int, TracePoint> at_node;
  for (const int f : facets) {
    if (quadrature == Quadrature::gauss) {
      for_gauss_points(space, f, [&](const TracePoint& point, const FacetPoint& /*at*/) {
        points.push_back(point);
      });
      continue;
    }
    Patch patch(space, f);
    const std::vector<NodeShare> shares = law_shares(space, f, patch);
    for (int q = 0; q < count(shares); ++q) {
      TracePoint& point = at_node[patch.nodes[q]];
      point.position = space.position(patch.nodes[q]);
      point.weight += shares[q].weight;
      point.area += shares[q].area;
      point.spacing = facet_size(space.mesh(), f);
      point.nodes[0] = patch.nodes[q];
    }
  }
  for (const auto& entry : at_node) points.push_back(entry.second);
  return points;
}

/// The site z = (directionᵣ·u − offsetᵣ)ᵣ at a point. Prescribed unknowns move from γ into the
/// offset, so a node that is both fixed and in contact loses just the redundant directions.
inline Site make_site(std::span<const int> nodes, std::span<const double> shapes, double weight,
                      std::span<const Point> directions, const Point& offset, int components,
                      const Prescribed& prescribed) {
  const int rows = count(directions);
  Site site{.map = Matrix::Zero(rows, count(nodes) * components),
            .weight = weight,
            .offset = SiteVector(rows)};
  std::copy_n(offset.data(), rows, site.offset.data());
  for (int e = 0; e < count(nodes) * components; ++e) {
    const int unknown = nodes[e / components] * components + e % components;
    site.unknowns.push_back(unknown);
    for (int r = 0; r < rows; ++r) {
      const double part = directions[r][e % components];
      const double entry = shapes[e / components] * part;
      if (prescribed.fixed[unknown] != 0) {
        site.offset[r] -= entry * prescribed.values[unknown];
      } else if (std::abs(part) > 1e-10) {  // less is the rounding error of a normal
        site.map(r, e) = entry;
      }
    }
  }
  return site;
}

inline Site make_site(const TracePoint& point, std::span<const Point> directions,
                      const Point& offset, int components, const Prescribed& prescribed) {
  return make_site(std::span(point.nodes).first(point.size), point.shapes, point.weight, directions,
                   offset, components, prescribed);
}

/// Where all of a scalar site is prescribed, its value must obey the law's bounds.
inline void check_feasible(Site& site, const Graph& law, const TracePoint& point,
                           const std::string& zone) {
  for (int e = 0; e < site.map.size(); ++e) {
    if (site.map(e) != 0) return;
  }
  const double z = -site.offset[0];
  const double allowed = std::clamp(z, law.lower(), law.upper());
  if (std::abs(z - allowed) > 1e-9 * (point.spacing + std::abs(z))) {
    fail("on \"", zone, "\", the prescribed value of node ", point.nodes[0], " at ",
         describe(point.position), " violates the constraint by ", std::abs(z - allowed));
  }
  site.offset[0] = -allowed;
}

/// The key of a site that a model makes. `producer` is 0 for contact and then counts the other
/// laws; `local` names the site within its producer. The keys are negative, and ascend in that
/// order.
inline std::int64_t model_key(int producer, std::int64_t local) {
  constexpr std::int64_t per_producer = std::int64_t{1} << 38;
  assert(local >= 0 && local < per_producer && producer < 1 << 24);
  return (producer - (1 << 24)) * per_producer + local;
}

/// Whether a node can hardly move in a direction.
inline bool is_held(const Prescribed& prescribed, int node, const Point& direction, int dimension) {
  constexpr double least_freedom = 0.25;
  double freedom = 0;
  for (int a = 0; a < dimension; ++a)
    freedom += prescribed.fixed[node * dimension + a] != 0 ? 0 : direction[a] * direction[a];
  return freedom < least_freedom;
}

}  // namespace vhi::detail
