#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/contact/detail/mortar/coupling_sites.hpp"

namespace vhi::detail {

/// Reads one zone's couplings at the nodes of `on`. Where those carry the multipliers, each has its
/// own. Otherwise it has a mean of those around it, with the weight that keeps their total force.
class InterfaceRows {
 public:
  InterfaceRows(const ZonePairing& zone, const InterfaceInput& input)
      : zone_(zone), input_(input), parts_(zone.surfaces().sides.size()) {}

  /// The result must outlive this.
  void add(const Coupling& coupling, const ContactPoint& result, bool on_kink) {
    for (const auto& [side, share, sign] : coupling.shares)
      parts_[side].push_back({&result, share * result.weight, sign, on_kink});
  }

  /// Of a condition that is not imposed. It only shows a distance, where no force acts.
  void add_dropped(const Coupling& coupling, const ContactPoint& result) {
    for (const auto& [side, share, sign] : coupling.shares) {
      std::vector<Part>& parts = parts_[side];
      if (result.penetration < 0 &&
          std::ranges::none_of(parts, [](const Part& part) { return part.of->pressure != 0; }))
        parts.push_back({&result, share * result.weight, sign, false});
    }
  }

  void append(const Vector& u, InterfaceResult& out) const {
    const AnySpace& space = *zone_.surfaces().space;
    const double far = extent_of(space.mesh());
    for (int k = 0; k < count(parts_); ++k) {
      const Surfaces::NodeSide& side = zone_.surfaces().sides[k];
      if (!side.on) continue;
      ContactPoint& row = out.points.emplace_back(
          ContactPoint{zone_.zone, side.node, space.position(side.node), side.normal, side.area,
                       TracePoint{.nodes = {side.node}}.value(u, space.mesh().dimension())});
      row.penetration = -far;
      row.damage = input_.zones[zone_.zone].contact.cohesive ? 1 : 0;
      row.wear = input_.history.wear_of(zone_.zone, k);
      if (!parts_[k].empty()) mix(parts_[k], row);
      out.origins.push_back({.off_chord = (side.place - row.position).norm(),
                             .on_kink = std::ranges::all_of(parts_[k], &Part::on_kink)});
    }
    for (const Tile& tile : zone_.surfaces().tiles) read_on_axis(tile, out);
  }

 private:
  struct Part {
    const ContactPoint* of;
    double weight;
    double sign;
    bool on_kink;
  };

  static void mix(std::vector<Part> parts, ContactPoint& row) {
    // A node that touches one surface and looks at another shows the first.
    const ContactPoint& nearest =
        *std::ranges::max(parts, {}, [](const Part& part) { return part.of->penetration; }).of;
    std::erase_if(parts, [&](const Part& part) {
      return part.of != &nearest && part.of->node == nearest.node && part.of->force().norm() == 0;
    });
    const bool loaded =
        std::ranges::any_of(parts, [](const Part& part) { return part.of->pressure != 0; });
    row.weight = row.penetration = row.damage = row.wear = 0;
    row.normal = Point::Zero();
    Point force = Point::Zero();
    Point pressing = Point::Zero();
    double votes = 0;
    for (const auto& [point, weight, sign, on_kink] : parts) {
      const double vote = weight * (loaded ? std::abs(point->pressure) : 1);
      votes += vote;
      row.weight += weight;
      row.normal += vote * sign * point->normal;
      row.penetration += vote * point->penetration;
      row.slip += vote * sign * point->slip;
      row.damage += weight * point->damage;
      row.wear += weight * point->wear;
      force += weight * sign * point->friction;
      pressing += weight * sign * point->pressure * point->normal;
      if (row.state != ContactState::stick && point->state != ContactState::open)
        row.state = point->state;
    }
    row.normal /= row.normal.norm();
    row.penetration /= votes;
    row.slip /= votes;
    row.damage /= row.weight;
    row.wear /= row.weight;
    row.pressure = pressing.dot(row.normal) / row.weight;
    const Point askew = pressing - pressing.dot(row.normal) * row.normal;
    row.friction =
        (askew.norm() > 16 * epsilon * pressing.norm() ? force - askew : force) / row.weight;
  }

  /// A node of order 2 on the axis has next to no weight, and shows the result beside it.
  void read_on_axis(const Tile& tile, InterfaceResult& out) const {
    const AnySpace& space = *zone_.surfaces().space;
    if (!tile.on || !space.revolved || space.order() == 1) return;
    for (const int k : {0, 2}) {
      if (!on_axis(space, tile.facet, tile.nodes[k]) || !parts_[tile.sides[k]].empty()) continue;
      const auto row = [&](int node) {
        return std::ranges::find(out.points.rbegin(), out.points.rend(), node, &ContactPoint::node);
      };
      const ContactPoint& beside = *row(tile.nodes[1]);
      ContactPoint& point = *row(tile.nodes[k]);
      point.weight = 0;
      point.pressure = beside.pressure;
      point.penetration = beside.penetration;
      point.state = beside.state;
      point.damage = beside.damage;
      point.wear = beside.wear;
    }
  }

  const ZonePairing& zone_;
  const InterfaceInput& input_;
  std::vector<std::vector<Part>> parts_;  ///< For each side.
};

}  // namespace vhi::detail
