#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "vhi/contact/detail/mortar/coupling_sites.hpp"
#include "vhi/contact/detail/mortar/pairing_search.hpp"

namespace vhi::detail {

/// Tells when surfaces have slid so far that they must be paired anew.
///
/// A pairing that lags by s misplaces the forces by s. Small strain has errors of that kind anyway,
/// so a lag well below the facets and the contact's size is borne. That keeps the problem linear
/// where hardly anything slides.
class SlidingCheck {
 public:
  /// `from` is the last displacement at which no corner had passed through a face.
  SlidingCheck(const InterfaceInput& input, const Pairing& pairing, const Vector& from)
      : input_(input),
        pairing_(pairing),
        from_(from),
        pairer_(input),
        d_(input.space->mesh().dimension()) {}

  /// Null if the result stands.
  std::shared_ptr<const Pairing> review(const std::vector<CouplingSites>& sites,
                                        const Result& result, int pass) {
    patience_ = std::ldexp(1.0, pass / passes_to_double);
    if (auto free = pass < passes_for_corners ? without_catches(sites, result) : nullptr)
      return free;
    if (auto met = first_hit(result.u)) return met;
    const std::vector<Hints> pressing = pressing_points(sites, result);
    if (pass < passes_for_corners && corner_has_left(sites, result))
      return pairer_.at(pairing_, result.u, pressing);
    take_motion(result.u);
    if (reach_ <= least_lag) return nullptr;
    measure_contact(sites, result);
    if (auto met = first_meeting(result.u)) return met;
    std::shared_ptr<const Pairing> next = pairer_.at(pairing_, result.u, pressing);
    for (const CouplingSites& at : sites) {
      const auto z = at.zone - pairing_.zones.data();
      if (at.loaded(result) && has_slid(static_cast<int>(z), *at.coupling)) return next;
    }
    for (int z = 0; z < count(next->zones); ++z) {
      for (const Coupling& coupling : next->zones[z].couplings) {
        if (is_news(z, next->zones[z], coupling, result.u)) return next;
      }
    }
    return nullptr;
  }

  /// Along a rigid motion, for the size of the mesh.
  std::shared_ptr<const Pairing> ahead(const Vector& motion) {
    Vector end = start();
    add_scaled(end, extent_of(input_.space->mesh()) / largest(motion), motion);
    if (auto met = first_hit(end)) return met;
    take_motion(end);
    return first_meeting(end);
  }

  /// After `review`: a corner has slid over an edge under load, which ends its branch of solutions.
  bool snapped = false;

 private:
  using Hints = PairingSearch::Hints;

  // The lag that is borne, in facets, and between those bounds as a share of the contact's size.
  static constexpr double least_lag = 0.05;
  static constexpr double most_lag = 0.5;
  static constexpr double lag_share = 2e-3;
  /// A node at the edge of the overlap may come and go for ever, so the lag grows with the passes.
  static constexpr int passes_to_double = 5;
  /// A long way is searched in steps of so many facets, but in no more than so many.
  static constexpr double stride = 4;
  static constexpr int most_strides = 16;

  /// A corner may go to and fro over a kink. It is then borne like any other lag.
  static constexpr int passes_for_corners = 20;

  /// Two sheets that were apart, and that overlap only at their rims, may have caught each other
  /// where the way would have led past. If such a pair presses, this is the pairing without it. The
  /// search of the free way then tells whether they meet.
  std::shared_ptr<const Pairing> without_catches(const std::vector<CouplingSites>& sites,
                                                 const Result& result) const {
    std::vector<Hints> pressing(pairing_.zones.size());
    for (const CouplingSites& at : sites) {
      if (at.coupling->is_mortar() && !at.zone->start->corners.empty() && at.loaded(result))
        pressing[at.zone - pairing_.zones.data()].withheld.insert(at.zone->sheets(*at.coupling));
    }
    bool any = false;
    for (int z = 0; z < count(pressing); ++z) {
      std::erase_if(pressing[z].withheld,
                    [&](const auto& sheets) { return !may_miss(pairing_.zones[z], sheets); });
      any = any || !pressing[z].withheld.empty();
    }
    return any ? pairer_.at(pairing_, from_, pressing) : nullptr;
  }

  bool may_miss(const ZonePairing& zone, const std::array<int, 2>& sheets) const {
    constexpr double whole = 0.9;  // of a sheet
    double shared = 0;
    double closest = infinity;  // in facets
    double closest_rim = infinity;
    for (const Coupling& coupling : zone.couplings) {
      if (zone.sheets(coupling) != sheets) continue;
      const double distance = -penetration(zone, coupling, from_) / coupling.spacing;
      shared += coupling.weight;
      closest = std::min(closest, distance);
      if (coupling.at_rim) closest_rim = std::min(closest_rim, distance);
    }
    const auto& all = zone.surfaces().sheets;
    return closest > least_lag && closest_rim < closest + least_lag &&
           shared < whole * std::min(all[sheets[0]].area, all[sheets[1]].area) &&
           !zone.start->mean_distances.contains(sheets) && !input_.zones[zone.zone].contact.gap;
  }

  /// The pairing where a corner first meets a face, or an edge an edge, on the way to u, or null.
  std::shared_ptr<const Pairing> first_hit(const Vector& u) const {
    double share = infinity;
    std::vector<Hints> hits;
    for (const ZonePairing& zone : pairing_.zones) {
      Meetings& own = hits.emplace_back(Hints{.arriving = true}).ahead;
      if (zone.start->corners.empty()) continue;
      const RoundJoints& joints = zone.start->joints;
      const Vector from = joints.unspun(zone.surfaces(), from_);
      const Vector to = joints.unspun(zone.surfaces(), u);
      share = std::min({share, CornerSearch(zone, input_.prescribed).first_hit(from, to, own),
                        CrossingSearch(zone, input_.prescribed).first_hit(from, to, own)});
    }
    return share < infinity ? pairer_.at(pairing_, from_ + share * (u - from_), hits) : nullptr;
  }

  /// The corners and edges that carry force. The next pairing looks for them further off.
  std::vector<Hints> pressing_points(const std::vector<CouplingSites>& sites,
                                     const Result& result) const {
    std::vector<Hints> pressing(pairing_.zones.size());
    for (const CouplingSites& at : sites) {
      if (!at.coupling->is_mortar() && at.loaded(result))
        pressing[at.zone - pairing_.zones.data()].ahead.insert(
            {at.coupling->node, at.coupling->name[1]});
    }
    return pressing;
  }

  /// Whether a corner that carries force needs another condition.
  bool corner_has_left(const std::vector<CouplingSites>& sites, const Result& result) {
    bool left = false;
    for (const ZonePairing& zone : pairing_.zones) {
      const auto presses = [&](const CouplingSites& at) {
        return at.zone == &zone && at.coupling->kind == Coupling::Kind::corner && at.loaded(result);
      };
      if (std::ranges::none_of(sites, presses)) continue;
      const Vector u = zone.start->joints.unspun(zone.surfaces(), result.u);
      const FacetTree tree(input_.space->mesh(), u);
      const CornerSearch search(zone, input_.prescribed);
      for (const CouplingSites& at : sites) {
        if (!presses(at)) continue;
        const CornerSearch::Fate fate = search.fate(*at.coupling, u, tree);
        left = left || fate != CornerSearch::Fate::holds;
        snapped = snapped || fate == CornerSearch::Fate::over_an_edge;
      }
    }
    return left;
  }

  bool slides(const ZonePairing& zone) const { return !input_.zones[zone.zone].contact.tied; }

  Vector start() const {
    const auto zone =
        std::ranges::find_if(pairing_.zones, [&](const ZonePairing& own) { return slides(own); });
    return (zone == pairing_.zones.end() ? pairing_.zones.front() : *zone).displacement;
  }

  /// Finds each zone's motion since it was paired, and a bound on all relative motions in facets.
  void take_motion(const Vector& u) {
    for (const ZonePairing& zone : pairing_.zones) {
      Vector& motion = motions_.emplace_back();
      if (!slides(zone)) continue;
      motion = zone.start->joints.unspun(zone.surfaces(), u);
      add_scaled(motion, -1, zone.displacement);
      Bounds bounds;
      double finest = infinity;
      for (const Tile& tile : zone.surfaces().tiles) {
        finest = std::min(finest, tile.size);
        for (const int node : tile.nodes) bounds.add(TracePoint{.nodes = {node}}.value(motion, d_));
      }
      reach_ = std::max(reach_, bounds.diagonal() / finest);
    }
  }

  void measure_contact(const std::vector<CouplingSites>& sites, const Result& result) {
    contact_.resize(pairing_.zones.size());
    for (const CouplingSites& at : sites) {
      if (at.loaded(result)) contact_[at.zone - pairing_.zones.data()].add(at.coupling->place);
    }
  }

  double lag(int z, const Coupling& coupling) const {
    const double usual = std::max(least_lag * coupling.spacing, lag_share * contact_[z].diagonal());
    return std::min(patience_ * usual, most_lag * coupling.spacing);
  }

  bool has_slid(int z, const Coupling& coupling) const {
    if (motions_[z].size() == 0) return false;
    const Point motion = weighted_sum(coupling.jump, motions_[z], d_);
    return (motion - motion.dot(coupling.sight) * coupling.sight).norm() > lag(z, coupling);
  }

  double penetration(const ZonePairing& zone, const Coupling& coupling, const Vector& u) const {
    return coupling.normal.dot(weighted_sum(coupling.jump, u, d_)) -
           closing_jump(input_, zone, coupling);
  }

  /// Whether the normal law asks for a force.
  bool presses(const ZonePairing& zone, const Coupling& coupling, double depth) const {
    const ScalarLaw law = input_.zones[zone.zone].normal_law(coupling.place, input_.stage.time);
    const auto [low, high] = law.subdifferential(depth);
    return std::isinf(law.value(depth)) || low > 0 || high < 0;
  }

  /// Whether a coupling of the next pairing acts, and the present one does not stand for it.
  bool is_news(int z, const ZonePairing& next, const Coupling& coupling, const Vector& u) const {
    if (motions_[z].size() == 0) return false;
    const Coupling* old = pairing_.zones[z].find(coupling.name);
    const bool moved = weighted_sum(coupling.jump, motions_[z], d_).norm() > lag(z, coupling);
    const double depth = penetration(next, coupling, u);
    if (moved && (old == nullptr || !old->near) && depth > -most_lag * coupling.spacing &&
        has_bare_friction(input_, next, coupling))
      return true;
    return (old == nullptr ? moved : has_slid(z, *old)) && presses(next, coupling, depth);
  }

  /// A body could pass through a surface that it did not face at first. Returns the first pairing
  /// on the way to u that has two such sheets, if they meet by the end of the next stride.
  std::shared_ptr<const Pairing> first_meeting(const Vector& u) const {
    const int strides = static_cast<int>(std::min<double>(reach_ / stride, most_strides));
    if (strides < 2 || !has_strangers()) return nullptr;
    const Vector from = start();
    const auto on_the_way = [&](int k) {
      Vector between = from;
      add_scaled(between, 1.0 * k / strides, u - from);
      return between;
    };
    for (int k = 1; k < strides; ++k) {
      std::shared_ptr<const Pairing> next = pairer_.at(pairing_, on_the_way(k));
      const Vector later = on_the_way(k + 1);
      for (int z = 0; z < count(next->zones); ++z) {
        const ZonePairing& zone = next->zones[z];
        const SheetPairs known = paired_sheets(pairing_.zones[z]);
        for (const Coupling& coupling : zone.couplings) {
          const double depth = penetration(zone, coupling, later);
          if (!known.contains(zone.sheets(coupling)) && depth > 0 && presses(zone, coupling, depth))
            return next;
        }
      }
    }
    return nullptr;
  }

  static SheetPairs paired_sheets(const ZonePairing& zone) {
    SheetPairs known;
    for (const Coupling& coupling : zone.couplings) known.insert(zone.sheets(coupling));
    return known;
  }

  /// Whether there are sheets that could be paired, and are not.
  bool has_strangers() const {
    return std::ranges::any_of(pairing_.zones, [&](const ZonePairing& zone) {
      return slides(zone) && (zone.surfaces().sheets.size() > 2 || zone.couplings.empty());
    });
  }

  const InterfaceInput& input_;
  const Pairing& pairing_;
  const Vector& from_;
  PairingSearch pairer_;
  int d_;
  std::vector<Vector> motions_;  ///< Empty for a tied zone.
  std::vector<Bounds> contact_;
  double reach_ = 0;
  double patience_ = 1;
};

}  // namespace vhi::detail
