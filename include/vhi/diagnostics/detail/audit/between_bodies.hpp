#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "vhi/diagnostics/detail/audit/encounter.hpp"

namespace vhi::detail {

/// The checks of the geometry for the zones with a counterpart.
class BodyAudit {
 public:
  /// `limits` has the force that may fail a check in each zone.
  static void run(const Evidence& evidence, std::span<const int> body,
                  std::span<const double> limits, Verdicts& verdicts) {
    std::unique_ptr<Boundary> boundary;
    double corner_angle = 0;
    for (int z = 0; z < count(evidence.zones); ++z) {
      const Contact& contact = evidence.zones[z].contact;
      if (!contact.against || contact.tied || contact.bilateral) continue;
      if (std::exchange(corner_angle, contact.corner_angle) != contact.corner_angle || !boundary)
        boundary = std::make_unique<Boundary>(evidence, evidence.u, corner_angle);
      const BodyAudit audit(evidence, *boundary, z, body);
      audit.check_overlap(verdicts);
      audit.check_forces(limits[z], verdicts);
    }
  }

 private:
  BodyAudit(const Evidence& evidence, const Boundary& boundary, int zone, std::span<const int> body)
      : evidence_(evidence),
        boundary_(boundary),
        zone_(zone),
        encounter_(evidence, boundary, evidence.zones[zone], body),
        reach_(evidence.reach_of_law(zone) + replaced_distance(body)) {}

  /// A clearance takes the place of the meshed distance, so the two may differ by both.
  double replaced_distance(std::span<const int> body) const {
    const ContactZone& zone = evidence_.zones[zone_];
    if (!zone.contact.clearance) return 0;
    const Vector none;
    const Boundary at_rest(evidence_, none, zone.contact.corner_angle);
    double deepest = 0;
    double closest = infinity;
    double given = 0;
    for (const Encounter::Probe& at : Encounter(evidence_, at_rest, zone, body).probes) {
      deepest = std::max(deepest, at.depth);
      closest = std::min(closest, at.foot.distance);
      const double clearance = std::abs(zone.contact.clearance(at.x, evidence_.time));
      if (std::isfinite(clearance)) given = std::max(given, clearance);
    }
    return given + std::max(deepest, closest < infinity ? closest : 0);
  }

  void check_overlap(Verdicts& verdicts) const {
    constexpr double dual_overshoot = 3;  // a mortar mean weighs some parts of a facet negatively
    for (const Encounter::Probe& at : encounter_.probes) {
      const Point place = at.x - evidence_.at_node(evidence_.u, at.node);
      verdicts.note(Check::overlap, std::max(at.depth - 2 * reach_, 0.0), dual_overshoot * at.slack,
                    place, zone_);
      const auto [thickness, slack] = encounter_.passage(at);
      verdicts.note(Check::passage, thickness, slack + 2 * reach_, place, zone_);
    }
  }

  /// A node shows the force of its facets, or a mean of those on the facets opposite. So the
  /// surfaces must touch within a facet of each side.
  void check_forces(double limit, Verdicts& verdicts) const {
    const Skin& skin = boundary_.skin;
    const double facets = evidence_.space.order();  // in pieces
    std::vector<std::vector<int>> touches_near(evidence_.space.size());
    std::vector<char> loaded(evidence_.space.size(), 0);
    for (const ContactPoint& point : evidence_.contact) {
      if (point.zone == zone_ && point.pressure != 0) loaded[point.node] = 1;
    }
    for (int k = 0; k < count(encounter_.probes); ++k) {
      const Encounter::Probe& at = encounter_.probes[k];
      if (at.foot.distance > at.slack + reach_ && !(at.depth > 0)) continue;
      const double radius =
          facets * (skin.greatest(at.node, &Skin::Piece::size) + skin.pieces[at.foot.piece].size);
      for (const int piece : boundary_.search.around(at.side == 0 ? at.x : at.foot.x, radius)) {
        for (const int node : skin.pieces[piece].nodes) {
          std::vector<int>& list = touches_near[node];
          if (loaded[node] != 0 && (list.empty() || list.back() != k)) list.push_back(k);
        }
      }
    }
    FaultyForce apart;
    FaultyForce askew;
    for (const ContactPoint& point : evidence_.contact) {
      if (point.zone != zone_ || point.pressure == 0) continue;
      const std::vector<int>& near = touches_near[point.node];
      const auto allows = [&](int k) {
        return encounter_.allows(encounter_.probes[k], point.normal);
      };
      if (std::ranges::none_of(near, allows))
        (near.empty() ? apart : askew).add(point.weight * std::abs(point.pressure), point.position);
    }
    apart.report(Check::touch, limit, zone_, verdicts);
    askew.report(Check::direction, limit, zone_, verdicts);
  }

  const Evidence& evidence_;
  const Boundary& boundary_;
  int zone_;
  Encounter encounter_;
  double reach_;  ///< What the laws and a clearance add to the slack.
};

}  // namespace vhi::detail
