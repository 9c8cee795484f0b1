#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/contact/detail/obstacle/pose.hpp"
#include "vhi/diagnostics/detail/audit/skin.hpp"

namespace vhi::detail {

/// The checks of the geometry for a zone with an obstacle. They ask its function only for signs.
class ObstacleAudit {
 public:
  ObstacleAudit(const Evidence& evidence, int zone)
      : evidence_(evidence),
        index_(zone),
        zone_(evidence.zones[zone]),
        pose_(Pose::at(zone_, evidence.time)),
        skin_(evidence, evidence.u, facets_round_zone(), zone_.contact.corner_angle),
        reach_(evidence.reach_of_law(zone)),
        least_slack_(evidence.accuracy * evidence.reach) {}

  void run(double limit, Verdicts& verdicts) const {
    FaultyForce apart;
    FaultyForce askew;
    // A Gauss point has no pieces of its own, and takes the greatest figures of all.
    double size = 0;
    double slack = 0;
    for (const Skin::Piece& piece : skin_.pieces) {
      size = std::max(size, piece.size);
      slack = std::max(slack, piece.slack);
    }
    for (const ContactPoint& point : evidence_.contact) {
      if (point.zone != index_ || point.weight == 0) continue;
      const bool nodal = point.node >= 0;
      const Point x = point.position + point.displacement;
      const double own_slack =
          std::max(nodal ? skin_.greatest(point.node, &Skin::Piece::slack) : slack, least_slack_);
      verdicts.note(Check::overlap, depth(x, point.normal, own_slack), own_slack, point.position,
                    index_);
      if (point.pressure == 0) continue;
      const double force = point.weight * std::abs(point.pressure);
      const double own_size = nodal ? skin_.greatest(point.node, &Skin::Piece::size) : size;
      if (!touches(x, point.normal, reach_ + own_slack)) {
        apart.add(force, point.position);
      } else if (is_tilted(x, point.normal, own_size / 4) ||
                 (nodal &&
                  !skin_.allows(skin_.at(point.node), skin_.position(point.node), point.normal))) {
        askew.add(force, point.position);
      }
    }
    apart.report(Check::touch, limit, index_, verdicts);
    askew.report(Check::direction, limit, index_, verdicts);
  }

 private:
  /// All boundary facets at the zone's nodes, since those beside it shape its corners.
  std::vector<int> facets_round_zone() const {
    const AnySpace& space = evidence_.space;
    std::vector<char> in_zone(space.size(), 0);
    for (const int node : zone_.lone_nodes) in_zone[node] = 1;
    for (const int f : zone_.facets) {
      for (const int node : space.facet_nodes(f)) in_zone[node] = 1;
    }
    std::vector<int> facets;
    for (int f = 0; f < space.mesh().boundary_facet_count(); ++f) {
      for (const int node : space.facet_nodes(f)) {
        if (in_zone[node] != 0 && (facets.empty() || facets.back() != f)) facets.push_back(f);
      }
    }
    return facets;
  }

  /// NaN where the user's function is not defined.
  double level(const Point& x) const {
    try {
      return zone_.contact.obstacle(pose_.local(x), evidence_.time);
    } catch (const Error&) {
      return not_a_number;
    }
  }

  /// The depth of x in the obstacle beyond the law's reach, to a factor of 2.
  double depth(const Point& x, const Point& normal, double slack) const {
    constexpr int doublings = 60;
    if (!(level(x) < 0)) return 0;
    double beyond = slack / 8;
    for (int k = 0; k < doublings && !is_near_surface(x, normal, reach_ + beyond); ++k) beyond *= 2;
    return beyond;
  }

  /// Whether a step from inside leaves the obstacle: against the normal, or along an axis or a
  /// diagonal.
  bool is_near_surface(const Point& x, const Point& normal, double step) const {
    if (!(level(x - step * normal) < 0)) return true;
    const bool plane = evidence_.dimension() == 2;
    for (int k = 0; k < (plane ? 9 : 27); ++k) {
      const int row = k / 3 % 3 - 1;
      const int layer = plane ? 0 : k / 9 - 1;
      if (!(level(x + step * Point(k % 3 - 1, row, layer)) < 0)) return true;
    }
    return false;
  }

  /// The obstacle may be thinner than the allowed distance.
  bool touches(const Point& x, const Point& normal, double allowed) const {
    constexpr int halvings = 30;
    for (int k = 0; k < halvings; ++k, allowed /= 2) {
      if (!(level(x + allowed * normal) > 0)) return true;
    }
    return !(level(x) > 0);
  }

  /// Whether the obstacle's surface rises through the plane of the normal on one side of x, and
  /// falls away on the other. A corner or a curve does the same on both sides.
  bool is_tilted(const Point& x, const Point& normal, double distance) const {
    constexpr double slope = 0.15;
    for (int a = 0; a < 2 * evidence_.dimension(); ++a) {
      const Point axis = (a % 2 == 0 ? 1.0 : -1.0) * unit_vector(a / 2);
      const Point way = distance * (axis - (axis.dot(normal) + slope) * normal);
      if (level(x + way) < 0 && level(x - way) > 0) return true;
    }
    return false;
  }

  const Evidence& evidence_;
  int index_;
  const ContactZone& zone_;
  Pose pose_;
  Skin skin_;
  double reach_;
  double least_slack_;
};

}  // namespace vhi::detail
