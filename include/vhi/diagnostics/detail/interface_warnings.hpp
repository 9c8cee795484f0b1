#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "vhi/contact/detail/mortar/coupling_sites.hpp"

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
  /// `sites` and `results` go with the zone's couplings.
  InterfaceWarnings(const InterfaceInput& input, const ZonePairing& pairing,
                    std::span<const CouplingSites> sites, std::span<const ContactPoint> results)
      : input_(input),
        pairing_(pairing),
        zone_(input.zones[pairing.zone]),
        mesh_(input.space->mesh()),
        sites_(sites),
        results_(results),
        name_(text("\"", zone_.name, "\"")) {
    for (const Surfaces::Sheet& sheet : pairing.surfaces().sheets)
      modulus_ = std::min(modulus_, std::exp(sheet.log_modulus));
    for (const ContactPoint& point : results) peak_ = std::max(peak_, std::abs(point.pressure));
    for (int k = 0; k < count(results) && peak_ > idle * idle * modulus_; ++k) {
      if (std::abs(results[k].pressure) <= idle * peak_) continue;
      loaded_.push_back(k);
      area_ += results[k].weight;
      force_ += results[k].weight * std::abs(results[k].pressure);
    }
  }

  InterfaceResult::Zone summary(const Vector& u) const {
    return {.overlap = pairing_.start->overlap,
            .false_slip = false_slip(),
            .touching = count(loaded_),
            .conditions = count(results_),
            .warnings = {pairing_.has_met ? "" : never_meets(zone_), partly_tied(), missed(u),
                         buried()},
            .lasting_warnings = {deep_overlap(), turned()}};
  }

 private:
  static constexpr double idle = 1e-6;  ///< A smaller share of a quantity counts as none.

  std::string partly_tied() const {
    constexpr double noticeable = 0.1;  // of the paired facets
    if (!pairing_.has_met || count(pairing_.unreached) <= noticeable * count(pairing_.blocks))
      return "";
    return text("only a part of ", name_, " is ", zone_.contact.tied ? "tied" : "held", ": near ",
                describe(pairing_.surfaces().tiles[pairing_.unreached.front()].centre),
                " the surfaces are over half a facet apart; give a clearance to bridge the "
                "distance, or leave that part out");
  }

  std::string deep_overlap() const {
    constexpr double of_the_mesh = 5e-4;
    constexpr double of_a_facet = 0.25;
    const ZoneStart& start = *pairing_.start;
    if (!(start.overlap >
          std::min(of_the_mesh * extent_of(mesh_), of_a_facet * start.spacing_there)))
      return "";
    return text("the surfaces of ", name_, " overlap at the start, to a depth of ", start.overlap,
                " near ", describe(start.deepest),
                ", which is solved as an interference; give a clearance to say what is meant");
  }

  std::string buried() const {
    if (!pairing_.buried || std::ranges::any_of(loaded_, [&](int k) {
          return !zone_.contact.tied && results_[k].pressure > 0;
        }))
      return "";
    return text("the bodies of ", name_, " overlap near ",
                describe(pairing_.buried.value_or(Point::Zero())),
                " by more than their width, and no force parts them; move them apart, or take "
                "smaller load steps");
  }

  /// The other surface reaches into a facet whose nodes do not feel it.
  std::string missed(const Vector& u) const {
    for (int b = 0; b < count(pairing_.blocks) && pairing_reach(zone_.contact) == infinity &&
                    !zone_.contact.clearance && !zone_.contact.wear;
         ++b) {
      const MortarBlock& block = pairing_.blocks[b];
      const auto feels = [&](int k) { return k < 0 || std::ranges::binary_search(loaded_, k); };
      if (block.tip.jump.empty() || std::ranges::any_of(pairing_.sources[b], feels)) continue;
      const Tile& tile = pairing_.surfaces().tiles[block.tile];
      if (pairing_.start->fits.contains({tile.sheet, block.sheet})) continue;
      const Point& common = pairing_.couplings[pairing_.sources[b][0]].normal;
      const Point apart = weighted_sum(block.tip.jump, u, mesh_.dimension()) - block.tip.way;
      const double depth = (common.dot(tile.normal) > 0 ? 1 : -1) * common.dot(apart);
      if (apart.norm() > 2 * std::abs(depth) + tile.size) continue;  // it has slid away
      const double t =
          tile.size / modulus_;  // the pressure that it would take, in series with the cell
      const double pressure =
          (depth - zone_.normal_law(block.tip.place, input_.stage.time).prox(depth, t)) / t;
      if (pressure > peak_ / 2 + idle * modulus_)
        return text("on ", name_, ", one surface reaches into the other between its nodes, near ",
                    describe(block.tip.place),
                    ", and carries no force there; refine the mesh there");
    }
    return "";
  }

  /// Curved surfaces that touch have one normal. If theirs differ throughout, one body has turned
  /// against the other, and linear elasticity has swollen it by half the angle's square.
  std::string turned() const {
    constexpr double noticeable = 0.1;  // of the strain
    if (loaded_.empty() || largest(pairing_.displacement) == 0) return "";
    Point twist = Point::Zero();
    for (const int k : loaded_)
      twist += results_[k].weight * std::abs(results_[k].pressure) / force_ *
               pairing_.couplings[k].twist;
    const double allowed =
        std::max(noticeable * force_ / (area_ * modulus_), std::pow(largest_turn(), 2));
    if (twist.dot(twist) <= allowed) return "";
    return text("the curved surfaces of ", name_, " have turned against each other by ",
                twist.norm(),
                " radians, which is too much for linear elasticity at this pressure; lessen the "
                "rotation, or hold it");
  }

  /// Normals that differ by less cannot be told apart on these facets.
  double largest_turn() const {
    double turn = 0;
    for (int b = 0; b < count(pairing_.blocks); ++b) {
      if (std::ranges::binary_search(loaded_, pairing_.sources[b][0]))
        turn = std::max(turn, pairing_.blocks[b].turn / 2);
    }
    return turn;
  }

  double false_slip() const {
    if (!zone_.contact.friction || loaded_.empty()) return 0;
    double approach = infinity;
    double spread = 0;
    for (const int k : loaded_) {
      const Coupling& coupling = pairing_.couplings[k];
      approach = std::min(approach, sites_[k].gap - coupling.normal.dot(sites_[k].origin));
      if (coupling.curved)
        spread = std::max(spread, (coupling.normal - results_[loaded_[0]].normal).norm() / 2);
    }
    return approach * spread * modulus_ *
           (mesh_.dimension() == 3 || input_.space->revolved ? std::sqrt(area_) : 1) / force_;
  }

  const InterfaceInput& input_;
  const ZonePairing& pairing_;
  const ContactZone& zone_;
  const Mesh& mesh_;
  std::span<const CouplingSites> sites_;
  std::span<const ContactPoint> results_;
  std::string name_;
  std::vector<int> loaded_;
  double peak_ = 0;
  double area_ = 0;
  double force_ = 0;
  double modulus_ = infinity;
};

}  // namespace vhi::detail
