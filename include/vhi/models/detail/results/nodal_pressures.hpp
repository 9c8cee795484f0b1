#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "vhi/models/detail/physics/step.hpp"

namespace vhi::detail {

/// At some nodes of higher order, the force over the weight is not the pressure. They get a better
/// one from their neighbours, and the weight that keeps their force.
class NodalPressures {
 public:
  NodalPressures(const Step& step, const std::vector<PointOrigin>& origins,
                 std::vector<ContactPoint>& contact)
      : step_(step), origins_(origins), contact_(contact) {}

  void correct() {
    const AnySpace& space = step_.model.space();
    for (int zone = 0; zone < count(step_.model.zones) && space.order() > 1; ++zone) {
      row_of_.assign(space.size(), -1);
      for (int k = 0; k < count(contact_); ++k) {
        if (contact_[k].zone == zone && contact_[k].node >= 0 && origins_[k].first_face)
          row_of_[contact_[k].node] = k;
      }
      for (const int k : row_of_) {
        if (k >= 0 && origins_[k].beside >= 0)
          read_on_axis(contact_[k], row_of_[origins_[k].beside]);
      }
      even_out_chords(step_.model.zones[zone]);
    }
    for (int first = 0, end = 0; first < count(step_.contact) && space.order() > 1; first = end) {
      while (end < count(step_.contact) && contact_[end].zone == contact_[first].zone &&
             step_.contact[end].point.nodes == step_.contact[first].point.nodes)
        ++end;
      if (contact_[first].node < 0) even_out_gauss_points(first, end);
    }
  }

 private:
  /// What the facets at a node tell of its pressure.
  struct Vote {
    double sum = 0;
    double weight = 0;
    double turn = 0;  ///< The greatest angle between the ends of their curves.
    bool vetoed = false;
  };

  static void set_pressure(ContactPoint& point, double pressure) {
    const double force = point.weight * point.pressure;
    if (point.pressure != 0) point.friction *= pressure / point.pressure;
    point.weight = pressure == 0 ? 0 : force / pressure;
    point.pressure = pressure;
  }

  /// A node on the axis stands for no area. It shows the pressure beside it, unless it is a tip.
  void read_on_axis(ContactPoint& point, int row_beside) const {
    if (row_beside < 0) return;
    const ContactPoint& beside = contact_[row_beside];
    const double of_tip = point.weight * point.pressure / beside.weight;
    point.friction = Point::Zero();
    set_pressure(point, of_tip > std::max(beside.pressure, 0.0) ? of_tip : beside.pressure);
    if (beside.state != ContactState::open) point.state = beside.state;
    point.damage = beside.damage;
    point.wear = beside.wear;
  }

  /// Whether a point's pressure is only the multiplier of a rigid limit, which no law has to agree
  /// with.
  bool is_free(int row) const {
    if (row < 0 || !(contact_[row].pressure > 0)) return false;
    const ContactPoint& point = contact_[row];
    const Contact& contact = step_.model.zones[point.zone].contact;
    return origins_[row].on_kink && !contact.cohesive &&
           (!contact.friction ||
            contact.friction(point.position, step_.stage.time).scaled_by_pressure);
  }

  /// Where straight facets stand for a curve, the stress along the surface turns at their corners
  /// alone. That shifts force between those and the nodes in between, by a share of the order of
  /// the angle, and leaves each facet's mean pressure right. So the corners take theirs from those
  /// means.
  void even_out_chords(const ContactZone& zone) {
    const AnySpace& space = step_.model.space();
    std::map<int, Vote> votes;
    std::vector<int> facets;
    for (const int f : zone.facets) {
      const auto nodes = space.facet_nodes(f);
      double off_chord = 0;
      for (const int node : nodes) {
        if (row_of_[node] >= 0) off_chord = std::max(off_chord, origins_[row_of_[node]].off_chord);
      }
      const bool counts = off_chord > 0 && std::ranges::all_of(nodes, [&](int node) {
                            return is_free(row_of_[node]);
                          });
      const double size = facet_size(space.mesh(), f);
      const double mean = counts ? mean_pressure(f) : 0;
      if (counts) facets.push_back(f);
      for (const int node : nodes) {
        Vote& vote = votes[node];
        vote.vetoed = vote.vetoed || !counts;
        if (!counts) continue;
        vote.sum += mean / size;
        vote.weight += 1 / size;
        vote.turn = std::max(vote.turn, 8 * off_chord / size);
      }
    }
    std::map<int, double> pressures;
    for (const int f : facets) interpolate(f, votes, pressures);
    for (const auto& [node, pressure] : pressures) {
      ContactPoint& point = contact_[row_of_[node]];
      const double factor = 1 + most_change * votes[node].turn;
      set_pressure(point, std::clamp(pressure, point.pressure / factor, point.pressure * factor));
    }
  }
  static constexpr double most_change = 2;  ///< Times the angle.

  /// The same for the points of one facet. In 2D they lie symmetrically, and keep their slope.
  void even_out_gauss_points(int first, int end) {
    std::vector<double> given;
    double force = 0;
    double area = 0;
    double turn = 0;
    for (int k = first; k < end; ++k) {
      const TracePoint& point = step_.contact[k].point;
      if (!is_free(k) || step_.contact[k].face > 0) return;
      given.push_back(contact_[k].pressure);
      force += contact_[k].weight * contact_[k].pressure;
      area += contact_[k].weight;
      turn = std::max(turn, 8 * point.off_chord.norm() / point.spacing);
    }
    const double factor = 1 + most_change * turn;
    for (int k = 0; k < count(given) && turn > 0; ++k) {
      const double slope =
          step_.model.mesh().dimension() == 2 ? (given[k] - given[count(given) - 1 - k]) / 2 : 0;
      set_pressure(contact_[first + k],
                   std::clamp(force / area + slope, given[k] / factor, given[k] * factor));
    }
  }

  double mean_pressure(int facet) const {
    Patch patch(step_.model.space(), facet);
    const std::vector<NodeShare> shares = node_shares(step_.model.space(), patch);
    double force = 0;
    double area = 0;
    for (int i = 0; i < count(shares); ++i) {
      force += shares[i].weight * contact_[row_of_[patch.nodes[i]]].pressure;
      area += shares[i].weight;
    }
    return force / area;
  }

  /// From the votes, on a facet whose corners all have one. In 2D its inner nodes also get the
  /// slope.
  void interpolate(int facet, std::map<int, Vote>& votes, std::map<int, double>& pressures) const {
    const auto corners = step_.model.mesh().facet(facet);
    if (std::ranges::any_of(corners, [&](int node) { return votes[node].vetoed; })) return;
    Patch patch(step_.model.space(), facet);
    for (int i = 0; i < count(patch.nodes); ++i) {
      const Vote& own = votes[patch.nodes[i]];
      double pressure = own.sum / own.weight;
      const bool inner = count(corners) == 2 && std::ranges::count(corners, patch.nodes[i]) == 0;
      for (int k = 0; k < 2 && inner; ++k)
        pressure += (patch.at_node(i).corner_shapes[k] - 0.5) * votes[corners[k]].sum /
                    votes[corners[k]].weight;
      pressures[patch.nodes[i]] = pressure;
    }
  }

  const Step& step_;
  const std::vector<PointOrigin>& origins_;
  std::vector<ContactPoint>& contact_;
  std::vector<int> row_of_;  ///< For each node, its point in the zone at hand, or -1.
};

inline void correct_nodal_pressures(const Step& step, const std::vector<PointOrigin>& origins,
                                    std::vector<ContactPoint>& contact) {
  NodalPressures(step, origins, contact).correct();
}

}  // namespace vhi::detail
