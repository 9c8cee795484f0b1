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

#include "vhi/contact/contact.hpp"
#include "vhi/core/detail/site_table.hpp"
#include "vhi/laws/detail/graph.hpp"
#include "vhi/spaces/detail/any_space.hpp"
#include "vhi/spaces/detail/elimination.hpp"
#include "vhi/spaces/detail/quadrature.hpp"

namespace vhi::detail {

/// A quadrature point on the boundary, and the nodes that make up a function's value there.
struct TracePoint {
  Point position = Point::Zero();
  double weight = 0;
  Point area = Point::Zero();  ///< The outward normals of the facets there, weighted and summed.
  double spacing = 0;          ///< The size of a facet there.
  int size = 1;
  std::array<int, 4> nodes{};
  std::array<double, 4> shapes{1};

  Point value(const Vector& u, int components) const {
    Point sum = Point::Zero();
    for (int k = 0; k < size; ++k) {
      for (int a = 0; a < components; ++a) sum[a] += shapes[k] * u[nodes[k] * components + a];
    }
    return sum;
  }
};

inline std::vector<TracePoint> trace_points(const AnySpace& space, const std::vector<int>& facets,
                                            Quadrature quadrature) {
  const Mesh& mesh = space.mesh();
  const int d = mesh.dimension() - 1;
  const Rule nodal = nodal_rule(d, space.order());
  const Rule rule = quadrature == Quadrature::nodal ? nodal : simplex_rule(d, 2 * space.order());
  std::vector<TracePoint> points;
  std::map<int, TracePoint> at_node;
  for (const int f : facets) {
    const auto nodes = space.facet_nodes(f);
    const double measure = mesh.facet_measure(f);
    for (int q = 0; q < count(rule); ++q) {
      TracePoint& point =
          quadrature == Quadrature::nodal ? at_node[nodes[q]] : points.emplace_back();
      point.position = facet_point(mesh, f, rule[q]);
      point.weight += rule[q].weight * measure;
      point.area += rule[q].weight * measure * mesh.facet_normal(f);
      point.spacing = d == 1 ? measure : std::sqrt(measure);
      if (quadrature == Quadrature::nodal) {
        point.nodes[0] = nodes[q];
      } else {
        point.size = count(nodes);
        std::ranges::copy(nodes, point.nodes.begin());
        point.shapes = facet_shapes(d, nodal, rule[q]);
      }
    }
  }
  for (const auto& entry : at_node) points.push_back(entry.second);
  return points;
}

/// The site z = (directionᵣ·u − offsetᵣ)ᵣ at a point. Prescribed unknowns move from γ into the
/// offset, so a node that is both fixed and in contact loses just the redundant directions.
inline Site make_site(const TracePoint& point, std::span<const Point> directions,
                      const Point& offset, int components, const Prescribed& prescribed) {
  const int rows = count(directions);
  Site site{.map = Matrix::Zero(rows, point.size * components),
            .weight = point.weight,
            .offset = SiteVector(rows)};
  std::copy_n(offset.data(), rows, site.offset.data());
  for (int e = 0; e < point.size * components; ++e) {
    const int unknown = point.nodes[e / components] * components + e % components;
    site.unknowns.push_back(unknown);
    for (int r = 0; r < rows; ++r) {
      const double part = directions[r][e % components];
      const double entry = point.shapes[e / components] * part;
      if (prescribed.fixed[unknown] != 0) {
        site.offset[r] -= entry * prescribed.values[unknown];
      } else if (std::abs(part) > 1e-10) {  // less is the rounding error of a normal
        site.map(r, e) = entry;
      }
    }
  }
  return site;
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

}  // namespace vhi::detail
