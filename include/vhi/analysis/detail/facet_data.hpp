#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "vhi/contact/detail/obstacle/face_search.hpp"
#include "vhi/models/detail/physics/step.hpp"
#include "vhi/models/solution.hpp"

namespace vhi::detail {

/// What acts on the facets of a solution, at the points of a rule: the loads, the laws and the
/// supports. It also tells how far the contact is from its laws between its points.
class FacetData {
 public:
  struct Entry {
    std::vector<Point> traction;
    std::vector<Point> normal;
    std::array<bool, 3> held{};  ///< The components that a support takes.
  };

  FacetData(const ModelData& model, const Solution& solution)
      : rule(simplex_rule(model.mesh().dimension() - 1, 2 * model.space().order())),
        model_(model),
        solution_(solution),
        space_(model.space()),
        mesh_(model.mesh()),
        d_(mesh_.dimension()) {
    for (int f = 0; f < mesh_.boundary_facet_count() && is_bent(space_); ++f) entry(f);
    for (const Support& support : model.supports) add_support(support);
    for (const Load& load : model.loads) {
      for (const int f : load.facets)
        add_traction(f, [&](const FacetPoint& at) { return load.traction(at, solution.time); });
    }
  }

  /// Null if the facet is straight, and nothing acts on it.
  const Entry* find(std::span<const int> corners) const {
    const auto found = entries_.find(facet_key(corners));
    return found == entries_.end() ? nullptr : &found->second;
  }

  void add_traction(int facet, FunctionRef<Point(const FacetPoint&)> traction) {
    Patch patch(space_, facet);
    Entry& data = entry(facet);
    for (int q = 0; q < count(rule); ++q) data.traction[q] += traction(patch.at(0, rule[q].at));
  }

  /// Interpolates a zone's points over its facets. Adds to each cell's squared indicator the energy
  /// that it would take to make the interpolants obey the laws.
  void add_contact(int index, std::vector<double>& squares) {
    const ContactZone& zone = model_.zones[index];
    if (zone.contact.against) return;
    ZonePoints points = points_of(index);
    std::optional<LevelSet> obstacle;
    if (zone.contact.obstacle) obstacle.emplace(zone, solution_.time, d_, extent_of(mesh_));
    for (const int f : zone.facets) {
      if (!is_surface(space_, f)) continue;
      Patch patch(space_, f);
      const std::vector<ContactPoint> given = on_facet(f, points);
      Point displaced = Point::Zero();
      const auto interpolated = [&](const Patch::At& shares) {
        const FacetPoint& at = patch.at(0, shares);
        ContactPoint mean = mixture(given, at, !points.gauss.empty());
        displaced = at.position;
        for (int i = 0; i < count(patch.nodes); ++i)
          displaced += at.shapes[i] * solution_.value(patch.nodes[i]);
        if (obstacle)
          mean.penetration = depth_at(*obstacle, displaced, at.normal, facet_size(mesh_, f));
        return mean;
      };
      double miss = 0;
      for (int q = 0; q < count(rule); ++q) {
        const ContactPoint mean = interpolated(rule[q].at);
        entry(f).traction[q] += mean.friction - mean.normal;
        miss += rule[q].weight * squared_miss(zone, f, mean);
      }
      if (obstacle) {
        // A small obstacle may pass between the points of the rule. A parabola's mean square is
        // about half that of its peak.
        const DisplacedFacet chord(mesh_, f, solution_.result.u);
        const auto [a, b, c] = deepest_point(*obstacle, chord.corners);
        if (obstacle->holds(chord.at({a, b, c})))
          miss = std::max(miss, squared_miss(zone, f, interpolated({a, b, c, 0})) / 2);
      }
      squares[mesh_.facet_cell(f)] +=
          mesh_.facet_measure(f) * space_.girth(mesh_.facet_centre(f)) * cell_stiffness(f) * miss;
    }
  }

  /// That energy for a unit of a facet's area.
  double violation(const ContactZone& zone, int facet, const ContactPoint& point) const {
    return cell_stiffness(facet) * squared_miss(zone, facet, point);
  }

  Rule rule;

 private:
  /// A zone's results, by node or by Gauss point.
  struct ZonePoints {
    std::map<int, std::vector<const ContactPoint*>> at_node;
    std::vector<const ContactPoint*> gauss;  ///< Facet after facet, as the zone lists them.
    int gauss_used = 0;
  };

  Entry& entry(int facet) {
    Entry& data = entries_[facet_key(mesh_.facet(facet))];
    if (!data.traction.empty()) return data;
    data.traction.assign(rule.size(), Point::Zero());
    Patch patch(space_, facet);
    for (const RulePoint& point : rule) data.normal.push_back(patch.at(0, point.at).normal);
    return data;
  }

  /// A group of nodes holds the facets that it spans.
  void add_support(const Support& support) {
    std::vector<int> facets = support.part.facets;
    const auto held = [&](int node) {
      return std::ranges::binary_search(support.part.nodes, node);
    };
    for (int f = 0; f < mesh_.boundary_facet_count() && !support.part.edges.empty(); ++f) {
      if (std::ranges::all_of(mesh_.facet(f), held)) facets.push_back(f);
    }
    for (const int f : facets) {
      for (int a = 0; a < 3; ++a) entry(f).held[a] = entry(f).held[a] || support.holds[a];
    }
  }

  ZonePoints points_of(int index) const {
    ZonePoints points;
    for (const ContactPoint& point : solution_.contact) {
      if (point.zone != index) continue;
      if (point.node >= 0) {
        points.at_node[point.node].push_back(&point);
      } else if (points.gauss.empty() ||
                 (points.gauss.back()->position - point.position).norm() > 0) {
        points.gauss.push_back(&point);
      }
    }
    const bool nodal = model_.zones[index].contact.quadrature == Quadrature::nodal;
    require(nodal ? !points.at_node.empty() : !points.gauss.empty(),
            "the solution does not belong to this model");
    return points;
  }

  /// The results that hold for the next facet of a zone. At an edge, those of the face opposite it.
  std::vector<ContactPoint> on_facet(int f, ZonePoints& points) const {
    std::vector<ContactPoint> found;
    if (!points.gauss.empty()) {
      for_gauss_points(space_, f, [&](const TracePoint& /*point*/, const FacetPoint& /*at*/) {
        require(points.gauss_used < count(points.gauss),
                "the solution does not belong to this model");
        found.push_back(*points.gauss[points.gauss_used++]);
      });
      return found;
    }
    const Point normal = mesh_.facet_normal(f);
    for (const int node : space_.facet_nodes(f)) {
      found.push_back(*std::ranges::max(points.at_node.at(node), {}, [&](const ContactPoint* p) {
        return p->normal.dot(normal);
      }));
      if (found.back().normal.dot(normal) > SurfacePoint::least_facing) continue;
      found.back().pressure = 0;
      found.back().friction = Point::Zero();
    }
    return found;
  }

  /// Its `normal` is the normal traction. Gauss multipliers oscillate, so they give their mean.
  static ContactPoint mixture(const std::vector<ContactPoint>& given, const FacetPoint& at,
                              bool gauss) {
    ContactPoint mean{.position = at.position};
    double total = 0;
    for (const ContactPoint& point : given) total += point.weight;
    for (int i = 0; i < count(given); ++i) {
      const double share = gauss ? given[i].weight / total : at.shapes[i];
      mean.penetration += share * given[i].penetration;
      mean.slip += share * given[i].slip;
      mean.pressure += share * given[i].pressure;
      mean.friction += share * given[i].friction;
      mean.normal += share * given[i].pressure * given[i].normal;
    }
    return mean;
  }

  double cell_stiffness(int facet) const {
    return model_.medium->form(mesh_.facet_cell(facet)).modulus * space_.order() /
           facet_size(mesh_, facet);
  }

  /// How far the interpolants miss the laws between the nodes. Times the cell's stiffness, it is
  /// the energy that it takes to close that gap.
  double squared_miss(const ContactZone& zone, int facet, const ContactPoint& point) const {
    const auto step = [&](const Law& j, double scale) {
      return 1 / std::max(cell_stiffness(facet), 2 * scale * model_of(j).softening.slope);
    };
    double miss = zone.contact.tied ? point.slip.squaredNorm() : 0;
    if (zone.has_normal_law()) {
      const ScalarLaw law = zone.normal_law(point.position, solution_.time);
      const double t = step(law, 1);
      miss += std::pow(point.penetration - law.prox(point.penetration + t * point.pressure, t), 2);
    }
    if (zone.contact.friction) {
      const Friction friction = zone.contact.friction(point.position, solution_.time);
      const double scale = friction.scaled_by_pressure ? point.pressure : 1;
      const double t = step(friction.law, scale);
      Point nearest = point.slip - t * point.friction;
      if (scale > 0)
        model_of(friction.law).prox(d_, Point(nearest).data(), t * scale, nearest.data(), nullptr);
      miss += (point.slip - nearest).squaredNorm();
    }
    return miss;
  }

  const ModelData& model_;
  const Solution& solution_;
  const AnySpace& space_;
  const Mesh& mesh_;
  int d_;
  std::map<FacetKey, Entry> entries_;
};

}  // namespace vhi::detail
