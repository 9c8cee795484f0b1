#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/history/bond_frame.hpp"
#include "vhi/contact/detail/mortar/interfaces.hpp"
#include "vhi/contact/detail/mortar/lever.hpp"
#include "vhi/contact/detail/mortar/pairing.hpp"

namespace vhi::detail {

/// The sites of one mortar condition.
struct CouplingSites {
  const ZonePairing* zone;
  const Coupling* coupling;
  double gap = 0;                ///< With the clearance.
  Point origin = Point::Zero();  ///< The jump at which it would not have slipped.
  std::vector<Point> tangents{};
  int normal_site = -1;
  int normal_row = -1;
  int friction_site = -1;
  int friction_row = -1;
  int bond_row = -1;
  const PointTrial* history = nullptr;
  Lever lever{};  ///< Of a tie across a gap. Its swing adds to the jump.

  bool loaded(const Result& result) const {
    bool any = result.multipliers[normal_row] != 0 || (history != nullptr && history->bonded());
    for (int r = 0; r < count(tangents); ++r)
      any = any || result.multipliers[friction_row + r] != 0;
    return any;
  }

  /// Its result without any force.
  ContactPoint kinematics(const Vector& u, int dimension) const {
    const Point& normal = coupling->normal;
    ContactPoint out{zone->zone, coupling->node,   coupling->place,
                     normal,     coupling->weight, weighted_sum(coupling->jump, u, dimension)};
    out.displacement += lever.swing(u, dimension);
    out.penetration = normal.dot(out.displacement) - gap;
    out.slip = out.displacement - origin;
    out.slip -= out.slip.dot(normal) * normal;
    return out;
  }

  ContactPoint read(const InterfaceInput& input, const Result& result,
                    PointOutcomes& outcomes) const {
    const int dimension = input.space->mesh().dimension();
    ContactPoint out = kinematics(result.u, dimension);
    out.pressure = result.multipliers[normal_row];
    for (int r = 0; r < count(tangents); ++r)
      out.friction -= result.multipliers[friction_row + r] * tangents[r];
    if (out.pressure != 0 || result.active[normal_site])
      out.state = friction_site >= 0 && result.active[friction_site] ? ContactState::stick
                                                                     : ContactState::slip;
    if (history == nullptr) return out;
    read_history(*history, out, origin, bond_row < 0 ? nullptr : &result.multipliers[bond_row],
                 dimension, outcomes);
    return out;
  }
};

/// The distance that a clearance replaces at a coupling, if it has one.
inline std::optional<double> replaced_distance(const ZonePairing& zone, const Coupling& coupling) {
  const auto mean = zone.start->mean_distances.find(zone.sheets(coupling));
  if (mean == zone.start->mean_distances.end()) return std::nullopt;
  const auto own = zone.start->distances.find(coupling.name);
  return own == zone.start->distances.end() ? mean->second : own->second;
}

/// The jump along its normal at which a coupling's penetration is zero.
inline double closing_jump(const InterfaceInput& input, const ZonePairing& zone,
                           const Coupling& coupling) {
  const Contact& contact = input.zones[zone.zone].contact;
  const std::optional<double> replaced = replaced_distance(zone, coupling);
  if (!replaced) return contact.tied ? 0 : coupling.gap;
  double gap = coupling.gap - *replaced;
  if (const auto own = zone.start->uneven_fits.find(coupling.name);
      own != zone.start->uneven_fits.end())
    return gap + own->second;
  if (!contact.clearance) return gap + zone.start->fits.at(zone.sheets(coupling));
  for (const auto& [node, factor] : coupling.own)
    gap += factor * finite_value(contact.clearance, input.space->position(node), input.stage.time,
                                 "the clearance");
  return gap;
}

/// Whether a zone has friction that needs no pressure. That must not act across a wide gap.
inline bool has_bare_friction(const InterfaceInput& input, const ZonePairing& zone,
                              const Coupling& coupling) {
  const Contact& contact = input.zones[zone.zone].contact;
  return contact.friction && !contact.friction(coupling.place, input.stage.time).scaled_by_pressure;
}

/// Turns the conditions of one zone into sites.
class CouplingSiteMaker {
 public:
  CouplingSiteMaker(const InterfaceInput& input, const ZonePairing& pairing, Sites& sites)
      : input_(input),
        pairing_(pairing),
        zone_(input.zones[pairing.zone]),
        d_(input.space->mesh().dimension()),
        sites_(sites) {}

  /// They must come in the order of their names. The slip counts from the displacement `start`,
  /// which is empty for zero.
  CouplingSites add(const Coupling& coupling, const Vector& start) {
    const bool first = side_ < 0;
    take_slot(coupling.name);
    CouplingSites made{&pairing_, &coupling, closing_jump(input_, pairing_, coupling)};
    nodes_.clear();
    factors_.clear();
    for (const auto& [node, factor] : coupling.jump) {
      nodes_.push_back(node);
      factors_.push_back(factor);
    }
    if (first || !zone_.has_uniform_normal_law())
      law_ = zone_.normal_law(coupling.place, input_.stage.time);
    if (input_.history.serves(zone_) && !zone_.contact.tied) made.history = &enter(made);
    const double closing = made.gap + (made.history != nullptr ? made.history->recess() : 0);
    made.normal_row = sites_.rows();
    made.normal_site = add_scalar(made, coupling.normal, closing, 0);
    made.friction_row = sites_.rows();
    if (zone_.contact.tied) {
      // Whichever side it stands on, the jump is that of `on` less that of `against`.
      if (std::abs(coupling.gap) > coupling.blur + rounding * coupling.spacing)
        made.lever = Lever(*input_.space, coupling.facet, coupling.gap * coupling.normal);
      made.tangents = tangents_of(coupling.normal, d_, false);
      for (int r = 0; r < count(made.tangents); ++r)
        made.friction_site = add_scalar(made, made.tangents[r], 0, 1 + r);
      return made;
    }
    if (start.size() > 0) made.origin = weighted_sum(coupling.jump, start, d_);
    if (zone_.contact.friction) add_friction(made);
    if (zone_.contact.cohesive) add_bond(closing, made);
    return made;
  }

 private:
  static constexpr double rounding = 1e-9;
  // A key holds the side, a slot for the sheet, and the site's number among the coupling's.
  static constexpr int slots = 1024;
  static constexpr int sites_per_slot = 4;
  static constexpr int first_producer = 1 << 23;

  void take_slot(const CouplingName& name) {
    if (std::exchange(side_, name[0]) != name[0]) taken_.clear();
    require(count(taken_) < slots, "a node of \"", zone_.name, "\" faces over ", slots,
            " separate surfaces; raise its corner angle");
    int slot = name[1] % slots;
    while (std::ranges::count(taken_, slot) > 0) slot = (slot + 1) % slots;
    taken_.push_back(slot);
  }

  int add_site(const Law& law, Site& site, const Coupling& coupling, int number) {
    site.key = model_key(first_producer + pairing_.zone,
                         (std::int64_t{side_} * slots + taken_.back()) * sites_per_slot + number);
    const int added = sites_.add(law, site, count(input_.prescribed.fixed));
    sites_.mark_mortar(added, coupling.owns_node ? coupling.node * d_ : Sites::no_pivot);
    return added;
  }

  PointTrial& enter(const CouplingSites& made) {
    const Coupling& coupling = *made.coupling;
    const auto start_gap = [&]() -> std::optional<double> {
      const double reach = SurfaceHistory::bonding_reach * coupling.spacing + coupling.blur;
      if (made.gap > reach) return std::nullopt;
      return made.gap < -reach ? 0 : -made.gap;
    };
    return input_.history.enter({pairing_.zone, coupling.name[0], coupling.name[1]}, zone_,
                                {coupling.place, coupling.spacing, start_gap});
  }

  void add_bond(double closing, CouplingSites& made) {
    const Coupling& coupling = *made.coupling;
    const BondFrame frame(coupling.normal, d_);
    Site site =
        make_site(nodes_, factors_, coupling.weight, frame.axes,
                  frame.offsets(closing, made.origin, *made.history), d_, input_.prescribed);
    made.bond_row = sites_.rows();
    add_site(input_.history.bond_law(*made.history), site, coupling, 2);
  }

  int add_scalar(const CouplingSites& made, const Point& direction, double offset, int number) {
    const Coupling& coupling = *made.coupling;
    Site site = make_site(nodes_, factors_, coupling.weight, {&direction, 1}, {offset, 0, 0}, d_,
                          input_.prescribed);
    add_lever(made.lever, direction, site);
    check_feasible(
        site, *graph_of(law_),
        {.position = coupling.place, .spacing = coupling.spacing, .nodes = {coupling.node}},
        zone_.name);
    return add_site(SurfaceHistory::normal_law(law_, made.history), site, coupling, number);
  }

  void add_lever(const Lever& lever, const Point& direction, Site& site) const {
    for (int e = 0; e < count(lever.nodes) * d_; ++e) {
      const int unknown = lever.nodes[e / d_] * d_ + e % d_;
      const double factor = lever.spread(e / d_, direction)[e % d_];
      if (input_.prescribed.fixed[unknown] != 0) {
        site.offset[0] -= factor * input_.prescribed.values[unknown];
        continue;
      }
      const auto column = std::ranges::find(site.unknowns, unknown) - site.unknowns.begin();
      if (column == count(site.unknowns)) {
        site.unknowns.push_back(unknown);
        append_column(site.map, zeros(1));
      }
      site.map(0, column) += factor;
    }
  }

  void add_friction(CouplingSites& made) {
    const Coupling& coupling = *made.coupling;
    const Friction friction = zone_.contact.friction(coupling.place, input_.stage.time);
    const bool bridged = zone_.contact.clearance && replaced_distance(pairing_, coupling);
    if (!friction.scaled_by_pressure && !coupling.near && !bridged) return;
    made.tangents = tangents_of(coupling.normal, d_, friction.in_space);
    const Point origin = input_.history.coasts(friction, zone_)
                             ? weighted_sum(coupling.jump, input_.stage.anchor, d_)
                             : made.origin;
    Point unslipped = Point::Zero();
    for (int r = 0; r < count(made.tangents); ++r) unslipped[r] = made.tangents[r].dot(origin);
    Site site = make_site(nodes_, factors_, coupling.weight, made.tangents, unslipped, d_,
                          input_.prescribed);
    if (friction.scaled_by_pressure) site.scaled_by = made.normal_site;
    made.friction_site =
        add_site(input_.history.friction_law(friction, made.history), site, coupling, 1);
  }

  const InterfaceInput& input_;
  const ZonePairing& pairing_;
  const ContactZone& zone_;
  int d_;
  Sites& sites_;
  ScalarLaw law_;
  int side_ = -1;
  std::vector<int> taken_;
  std::vector<int> nodes_;
  std::vector<double> factors_;
};

}  // namespace vhi::detail
