#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "vhi/contact/detail/mortar/interface_load.hpp"
#include "vhi/diagnostics/detail/warning.hpp"

namespace vhi::detail {

inline std::string never_meets(const ContactZone& zone) {
  if (pairing_reach(zone.contact) < infinity)
    return text("the surfaces of \"", zone.name,
                "\" never meet: no facets face each other within half their size, so nothing is ",
                zone.contact.tied ? "tied" : "held",
                "; check on and against, or give a clearance to bridge the distance");
  return text("the surfaces of \"", zone.name,
              "\" never meet: no facets face each other, so no force passes; check on and against");
}

/// Reasons to doubt the result of one zone with a counterpart.
class InterfaceWarnings {
 public:
  InterfaceWarnings(const InterfaceInput& input, const InterfaceLoad& load)
      : input_(input),
        load_(load),
        pairing_(load.pairing),
        zone_(input.zones[pairing_.zone]),
        mesh_(input.space->mesh()),
        name_(text("\"", zone_.name, "\"")) {}

  void add_to(const Vector& u, Warnings& present, Warnings& lasting) const {
    if (!pairing_.has_met) present.add({"never_meet", never_meets(zone_), pairing_.zone});
    for (const Warning& warning : {partly_tied(), missed(u), buried()}) present.add(warning);
    for (const Warning& warning : {deep_overlap(), turned(), rough_facets()}) lasting.add(warning);
  }

 private:
  Warning partly_tied() const {
    constexpr double noticeable = 0.1;  // of the paired facets
    if (!pairing_.has_met || count(pairing_.unreached) <= noticeable * count(pairing_.blocks))
      return {};
    return {"partly_tied",
            text("only a part of ", name_, " is ", zone_.contact.tied ? "tied" : "held", ": near ",
                 describe(pairing_.surfaces().tiles[pairing_.unreached.front()].centre),
                 " the surfaces are over half a facet apart; give a clearance to bridge the "
                 "distance, or leave that part out"),
            pairing_.zone};
  }

  Warning deep_overlap() const {
    constexpr double of_the_mesh = 5e-4;
    constexpr double of_a_facet = 0.25;
    const ZoneStart& start = *pairing_.start;
    if (!(start.overlap >
          std::min(of_the_mesh * extent_of(mesh_), of_a_facet * start.spacing_there)))
      return {};
    return {"initial_overlap",
            text("the surfaces of ", name_, " overlap at the start, to a depth of ", start.overlap,
                 " near ", describe(start.deepest),
                 ", which is solved as an interference; give a clearance to say what is meant"),
            pairing_.zone};
  }

  Warning buried() const {
    if (!pairing_.buried || std::ranges::any_of(load_.loaded, [&](int k) {
          return !zone_.contact.tied && load_.results[k].pressure > 0;
        }))
      return {};
    return {"buried",
            text("the bodies of ", name_, " overlap near ",
                 describe(pairing_.buried.value_or(Point::Zero())),
                 " by more than their width, and no force parts them; move them apart, or take "
                 "smaller load steps"),
            pairing_.zone};
  }

  /// The other surface reaches into a facet whose nodes do not feel it.
  Warning missed(const Vector& u) const {
    for (int b = 0; b < count(pairing_.blocks) && pairing_reach(zone_.contact) == infinity &&
                    !zone_.contact.clearance && !zone_.contact.wear;
         ++b) {
      const MortarBlock& block = pairing_.blocks[b];
      const auto feels = [&](int k) {
        return k < 0 || std::ranges::binary_search(load_.loaded, k);
      };
      if (block.tip.jump.empty() || std::ranges::any_of(pairing_.sources[b], feels)) continue;
      const Tile& tile = pairing_.surfaces().tiles[block.tile];
      if (pairing_.start->fits.contains({tile.sheet, block.sheet})) continue;
      const Point& common = pairing_.couplings[pairing_.sources[b][0]].normal;
      const Point apart = weighted_sum(block.tip.jump, u, mesh_.dimension()) - block.tip.way;
      const double depth = (common.dot(tile.normal) > 0 ? 1 : -1) * common.dot(apart);
      if (apart.norm() > 2 * std::abs(depth) + tile.size) continue;  // it has slid away
      const double t =
          tile.size / load_.modulus;  // the pressure that it would take, in series with the cell
      const double pressure =
          (depth - zone_.normal_law(block.tip.place, input_.stage.time).prox(depth, t)) / t;
      if (pressure > load_.peak / 2 + InterfaceLoad::idle * load_.modulus)
        return {
            "surface_between_nodes",
            text("on ", name_, ", one surface reaches into the other between its nodes, near ",
                 describe(block.tip.place), ", and carries no force there; refine the mesh there"),
            pairing_.zone};
    }
    return {};
  }

  /// Flat facets in 3D only suggest a curved surface. Where the bodies yield by less than the error
  /// of that guess, it decides the force.
  Warning rough_facets() const {
    if (mesh_.dimension() == 2 || mesh_.order() > 1 || zone_.contact.tied) return {};
    const Surfaces& surfaces = pairing_.surfaces();
    double doubtful = 0;
    Point place = Point::Zero();
    for (const int k : load_.loaded) {
      const Coupling& coupling = pairing_.couplings[k];
      const auto [own, other] = pairing_.sheets(coupling);
      const Tile& opposite = surfaces.tiles[surfaces.tile_of[coupling.facet]];
      const bool guessed =
          opposite.turn > 0 && !(surfaces.sheets[own].exact && surfaces.sheets[other].exact);
      const double yield = load_.peak * coupling.spacing / load_.modulus;
      if (!guessed || replaced_distance(pairing_, coupling) || yield > coupling.blur) continue;
      doubtful += load_.results[k].weight * std::abs(load_.results[k].pressure);
      place = coupling.place;
    }
    if (!(doubtful > load_.force / 2)) return {};
    return {"rough_facets",
            text("on ", name_, ", the flat facets near ", describe(place),
                 " miss the curved surfaces by more than the bodies yield, so the force may be "
                 "false; take a mesh of order 2, or refine"),
            pairing_.zone};
  }

  /// Curved surfaces that touch have one normal. If theirs differ throughout, one body has turned
  /// against the other, and linear elasticity has swollen it by half the angle's square.
  Warning turned() const {
    constexpr double noticeable = 0.1;  // of the strain
    if (load_.loaded.empty() || largest(pairing_.displacement) == 0) return {};
    Point twist = Point::Zero();
    for (const int k : load_.loaded)
      twist += load_.results[k].weight * std::abs(load_.results[k].pressure) / load_.force *
               pairing_.couplings[k].twist;
    const double allowed = std::max(noticeable * load_.force / (load_.area * load_.modulus),
                                    std::pow(largest_turn(), 2));
    if (twist.dot(twist) <= allowed) return {};
    return {
        "surfaces_turned",
        text("the curved surfaces of ", name_, " have turned against each other by ", twist.norm(),
             " radians, which is too much for linear elasticity at this pressure; lessen the "
             "rotation, or hold it"),
        pairing_.zone};
  }

  /// Normals that differ by less cannot be told apart on these facets.
  double largest_turn() const {
    double turn = 0;
    for (int b = 0; b < count(pairing_.blocks); ++b) {
      if (std::ranges::binary_search(load_.loaded, pairing_.sources[b][0]))
        turn = std::max(turn, pairing_.blocks[b].turn / 2);
    }
    return turn;
  }

  const InterfaceInput& input_;
  const InterfaceLoad& load_;
  const ZonePairing& pairing_;
  const ContactZone& zone_;
  const Mesh& mesh_;
  std::string name_;
};

}  // namespace vhi::detail
