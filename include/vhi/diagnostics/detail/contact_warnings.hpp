#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "vhi/contact/detail/obstacle/zone_load.hpp"
#include "vhi/diagnostics/detail/warning.hpp"
#include "vhi/mesh/detail/short_sort.hpp"
#include "vhi/models/detail/physics/step.hpp"
#include "vhi/models/solution.hpp"

namespace vhi::detail {

/// Reasons to doubt the result of one contact zone. Each is empty if there is none.
class ZoneWarnings {
 public:
  ZoneWarnings(const Step& step, const ZoneLoad& load)
      : step_(step),
        contact_(load.contact),
        loaded_(load.loaded),
        index_(load.index),
        zone_(load.zone()),
        mesh_(step.model.mesh()),
        name_(text("\"", zone_.name, "\"")) {}

  Warning unresolved(int closed, int points) const {
    if (closed == 0 || closed > mesh_.dimension() || closed == points || zone_.facets.empty())
      return {};
    return {"unresolved_zone",
            text("the contact zone on ", name_, " is unresolved: ", closed,
                 closed == 1 ? " point touches" : " points touch",
                 ", so its pressure means little; refine the mesh where contact is expected"),
            index_};
  }

  /// Gauss points outnumber the nodes. On chords they cannot all touch a curve, and share its force
  /// unevenly.
  Warning oscillating(const Solution& solution) const {
    constexpr double grazing = 1e-2;   // of the displacement
    constexpr double most_idle = 0.2;  // for each point that carries force
    if (zone_.contact.quadrature != Quadrature::gauss || loaded_.empty()) return {};
    const double reach = grazing * largest(solution.result.u);
    int idle_points = 0;
    for (int k = 0; k < count(step_.contact); ++k) {
      const ContactPoint& point = contact_[k];
      if (point.zone == index_ && step_.contact[k].point.off_chord.norm() > 0 &&
          point.pressure == 0 && point.penetration > -reach)
        ++idle_points;
    }
    if (idle_points <= most_idle * count(loaded_) + 2)
      return undetermined(Access::gauss_means(solution));
    return {"oscillating_pressure",
            text("the pressure on ", name_,
                 " oscillates, because the Gauss points of straight facets cannot all touch a "
                 "curve; use nodal quadrature"),
            index_};
  }

  /// A polyline's end segment goes on beyond its points, and may then pull.
  Warning pulls() const {
    if (!zone_.contact.compliance) return {};
    for (const int k : loaded_) {
      const ContactPoint& point = contact_[k];
      if (point.pressure >= 0 || point.zone != index_) continue;
      const ScalarLaw law = zone_.contact.compliance(point.position, step_.stage.time);
      for (const Term& term : graph_of(law)->terms()) {
        const double end = std::clamp(point.penetration, term.given[0], term.given[1]);
        if (end != point.penetration && term.derivative(point.penetration) < 0 &&
            term.derivative(end) >= 0)
          return {"compliance_pulls",
                  text("the compliance on ", name_,
                       " pulls, because its end segment is continued beyond the points that were "
                       "given; to let the contact open, end it with a level segment such as [-1, "
                       "0], [0, 0]. If the pull is meant, give a point in that range"),
                  index_};
      }
    }
    return {};
  }

  Warning unbonded() const {
    if (!zone_.contact.cohesive || step_.stage.points || step_.surfaces.has_bonds(index_))
      return {};
    return {"nothing_bonded",
            text("nothing is bonded on ", name_, ", because no point touches at the start",
                 zone_.contact.against ? "; a clearance of 0 bridges the distance" : ""),
            index_};
  }

  Warning skipped_wear(const PointOutcomes& outcomes) const {
    if (!zone_.contact.wear || !step_.surfaces.skips(outcomes, index_)) return {};
    return {"skipped_wear",
            text("the contact on ", name_,
                 " moves on by most of its length in one step, so the wear is uneven or missed; "
                 "take shorter steps"),
            index_};
  }

  /// The mesh keeps its shape, and so its stiffness.
  Warning worn_away() const {
    constexpr double most_worn = 0.05;  // of the mesh
    if (!zone_.contact.wear) return {};
    double volume = 0;
    for (const ContactPoint& point : contact_) {
      const double girth = step_.model.space().girth(point.position);
      if (point.zone == index_ && girth > 0) volume += point.weight * point.wear / girth;
    }
    if (volume <= most_worn * mesh_.measure()) return {};
    return {"large_wear",
            text("the wear on ", name_,
                 " is far from small, but the body keeps the stiffness of its mesh; mesh the worn "
                 "shape"),
            index_};
  }

  Warning abrupt() const {
    return {"approach_as_slip",
            text("on ", name_,
                 ", friction takes the approach to the curved surface for slip; let the body start "
                 "in touch with it, or prescribe the approach over load steps"),
            index_};
  }

 private:
  /// On a rigid limit, only the forces at the nodes are determined, and not how the Gauss points
  /// share them.
  Warning undetermined(const std::vector<ContactPoint>& means) const {
    constexpr double most_excess = 1.05;
    if (zone_.contact.compliance && !zone_.contact.gap) return {};
    double peak = 0;
    for (const ContactPoint& point : contact_) {
      if (point.zone == index_) peak = std::max(peak, point.pressure);
    }
    double greatest_mean = 0;
    for (const ContactPoint& mean : means) {
      if (mean.zone == index_) greatest_mean = std::max(greatest_mean, mean.pressure);
    }
    if (!(greatest_mean > 0 && peak > most_excess * greatest_mean)) return {};
    return {
        "oscillating_pressure",
        text("the pressure on ", name_, " may oscillate between its Gauss points: its peak is ",
             peak, ", but its mean round a node at most ", greatest_mean, "; use nodal quadrature"),
        index_};
  }

  const Step& step_;
  const std::vector<ContactPoint>& contact_;
  const std::vector<int>& loaded_;
  int index_;
  const ContactZone& zone_;
  const Mesh& mesh_;
  std::string name_;
};

/// Without an obstacle, a zone meets a rigid wall of its own shape. Two that look at each other
/// from within a cell were surely meant to meet each other.
inline Warning facing_zones_warning(const Step& step) {
  constexpr double opposed = -0.7;
  const auto& touches = step.geometry.touches;
  // Sorted along a direction that no face of a usual mesh is normal to, neighbours are near.
  const Point slant(0.76, 0.55, 0.34);
  std::vector<std::pair<double, int>> order;
  Point mean = Point::Zero();
  for (int k = 0; k < count(touches); ++k) {
    const ContactZone& zone = step.model.zones[touches[k].at.zone];
    if (zone.contact.obstacle || !zone.has_normal_law()) continue;
    order.emplace_back(slant.dot(touches[k].position), k);
    mean += touches[k].faces[0].normal;
  }
  if (mean.norm() > count(order) - 1) return {};  // all look the same way
  short_sort(order);
  for (int i = 0; i < count(order); ++i) {
    const ContactGeometry::Touch& a = touches[order[i].second];
    const double reach = a.at.trace.spacing;
    for (int j = i + 1; j < count(order) && order[j].first - order[i].first < reach; ++j) {
      const ContactGeometry::Touch& b = touches[order[j].second];
      const Point between = b.position - a.position;
      if (between.norm() >= reach || a.faces[0].normal.dot(b.faces[0].normal) > opposed ||
          a.at.trace.nodes[0] == b.at.trace.nodes[0])
        continue;
      if (std::min(between.dot(a.faces[0].normal), -between.dot(b.faces[0].normal)) < -1e-6 * reach)
        continue;  // a thin wall
      return {"facing_zones",
              text("faces of \"", step.model.zones[a.at.zone].name,
                   "\" look at other contact faces near ", describe(a.position),
                   ", but each meets a rigid wall of its own and no force passes between them. "
                   "Contact between two bodies needs against")};
    }
  }
  return {};
}

}  // namespace vhi::detail
