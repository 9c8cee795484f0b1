#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/pairing.hpp"

namespace vhi::detail {

/// A node's side that a sheet covers, and that may get a multiplier for it.
struct Candidate {
  CouplingName name;
  double area = 0;
  double distance = infinity;
  double spacing = 0;
  bool possible = true;  ///< Not if it lies on both surfaces, as a crack's tip, or has no weight.
  bool active = false;
  bool owns_node = true;
  std::vector<int> blocks{};
};

/// The candidates of one zone.
struct Candidates {
  std::vector<Candidate> all;
  Lists of_block;             ///< For each of its nodes.
  std::vector<int> adopters;  ///< For a block with none that is active: one nearby, or -1.

  bool has_active(int block) const {
    return std::ranges::any_of(of_block[block], [&](int k) { return all[k].active; });
  }
};

/// Chooses the nodes that get multipliers.
///
/// A node gets none if its condition would repeat or fight another: where it is prescribed, where
/// another zone or face already holds it, or where it lies beyond the overlap. Its neighbours then
/// take over its test function, so a uniform traction still passes exactly.
class MultiplierChoice {
 public:
  static std::vector<Candidates> choose(const Pairing& pairing,
                                        const std::vector<ContactZone>& zones,
                                        const Prescribed& prescribed) {
    MultiplierChoice choice(pairing, zones, prescribed);
    for (const ZonePairing& zone : pairing.zones) choice.list(zone);
    choice.settle_contests();
    for (int z = 0; z < count(pairing.zones); ++z)
      choice.fill_gaps(pairing.zones[z], choice.found_[z]);
    return std::move(choice.found_);
  }

 private:
  /// Of its area. At the edge of the overlap a node has a half, and a quarter of a facet further
  /// out this.
  static constexpr double least_cover = 0.28;
  /// An overlap on its own that is less of both facets is a corner that grazes another.
  static constexpr double least_overlap = 0.02;

  MultiplierChoice(const Pairing& pairing, const std::vector<ContactZone>& zones,
                   const Prescribed& prescribed)
      : pairing_(pairing), zones_(zones), prescribed_(prescribed) {}

  bool holds_tangents(const ZonePairing& zone) const {
    return zones_[zone.zone].contact.tied || zones_[zone.zone].contact.friction;
  }

  static bool covered(const Surfaces& surfaces, const Candidate& candidate) {
    return candidate.possible &&
           candidate.area >= least_cover * surfaces.sides[candidate.name[0]].area;
  }

  void list(const ZonePairing& zone) {
    const Surfaces& surfaces = zone.surfaces();
    std::map<CouplingName, int> numbers;
    for (const MortarBlock& block : zone.blocks) {
      for (const int side : surfaces.tiles[block.tile].sides) numbers[{side, block.sheet}];
    }
    Candidates& found = found_.emplace_back();
    for (auto& [name, number] : numbers) {
      number = count(found.all);
      found.all.push_back({name});
    }
    for (int b = 0; b < count(zone.blocks); ++b) {
      const MortarBlock& block = zone.blocks[b];
      const Tile& tile = surfaces.tiles[block.tile];
      std::vector<int> own;
      for (int k = 0; k < count(tile.sides); ++k) {
        Candidate& candidate = found.all[own.emplace_back(numbers[{tile.sides[k], block.sheet}])];
        candidate.area += block.weights[k];
        candidate.distance = std::min(candidate.distance, block.distance);
        candidate.spacing = std::max({candidate.spacing, tile.size, block.size});
        candidate.blocks.push_back(b);
        const auto is_it = [&](const MortarBlock::Column& column) {
          return surfaces.sides[column.side].node == tile.nodes[k];
        };
        if (std::ranges::any_of(block.columns, is_it) ||
            (surfaces.space->order() > 1 && on_axis(*surfaces.space, tile.facet, tile.nodes[k])))
          candidate.possible = false;
      }
      found.of_block.add(own);
    }
    for (Candidate& candidate : found.all)
      candidate.active =
          covered(surfaces, candidate) && is_free(zone, surfaces.sides[candidate.name[0]]);
  }

  bool is_free(const ZonePairing& zone, const Surfaces::NodeSide& side) const {
    const int d = zone.surfaces().space->mesh().dimension();
    for (int a = 0; a < d && holds_tangents(zone); ++a) {
      if (prescribed_.fixed[side.node * d + a] != 0) return false;
    }
    return !is_held(prescribed_, side.node, side.normal, d);
  }

  /// Of two conditions on one node in one direction, the nearer stays. One that is far stays too,
  /// because it may be the one that closes.
  void settle_contests() {
    constexpr double alike = 0.5;
    constexpr double margin = 0.05;  // of a facet, so that rounding does not decide
    struct Claim {
      Candidate* candidate;
      Point normal;
      bool all_directions;
    };
    std::map<int, std::vector<Claim>> claims;
    for (int z = 0; z < count(found_); ++z) {
      for (Candidate& candidate : found_[z].all) {
        if (!candidate.active) continue;
        const Surfaces::NodeSide& side = pairing_.zones[z].surfaces().sides[candidate.name[0]];
        const Claim claim{&candidate, side.normal, holds_tangents(pairing_.zones[z])};
        for (const Claim& earlier : claims[side.node]) {
          if (!earlier.candidate->active || !candidate.active) continue;
          if (!claim.all_directions && !earlier.all_directions &&
              std::abs(claim.normal.dot(earlier.normal)) < alike)
            continue;
          const bool wins =
              candidate.distance < earlier.candidate->distance - margin * candidate.spacing;
          Candidate& loser = wins ? *earlier.candidate : candidate;
          loser.owns_node = false;
          loser.active = loser.distance > loser.spacing;
        }
        claims[side.node].push_back(claim);
      }
    }
  }

  static int adopter(const Candidates& found, int block) {
    int best = -1;
    double greatest = 0;
    for (const int own : found.of_block[block]) {
      for (const int neighbour : found.all[own].blocks) {
        for (const int k : found.of_block[neighbour]) {
          if (!found.all[k].active || found.all[own].area <= greatest) continue;
          greatest = found.all[own].area;
          best = k;
        }
      }
    }
    return best;
  }

  /// Where a facet has no multiplier near, its nodes get them after all.
  static void fill_gaps(const ZonePairing& zone, Candidates& found) {
    const Surfaces& surfaces = zone.surfaces();
    std::vector<int> orphans;
    for (int b = 0; b < count(zone.blocks); ++b) {
      if (!found.has_active(b) && adopter(found, b) < 0) orphans.push_back(b);
    }
    const auto promote = [](Candidate& candidate) {
      candidate.active = true;
      candidate.owns_node = false;
    };
    for (const int b : orphans) {
      for (const int k : found.of_block[b]) {
        if (covered(surfaces, found.all[k])) promote(found.all[k]);
      }
    }
    for (const int b : orphans) {
      const MortarBlock& block = zone.blocks[b];
      if (found.has_active(b) ||
          block.area < least_overlap * std::min(surfaces.tiles[block.tile].area, block.least_area))
        continue;
      Candidate& best = found.all[std::ranges::max(found.of_block[b], {}, [&](int k) {
        return found.all[k].possible ? found.all[k].area : 0;
      })];
      if (best.possible) promote(best);
    }
    for (int b = 0; b < count(zone.blocks); ++b)
      found.adopters.push_back(found.has_active(b) ? -1 : adopter(found, b));
  }

  const Pairing& pairing_;
  const std::vector<ContactZone>& zones_;
  const Prescribed& prescribed_;
  std::vector<Candidates> found_;
};

}  // namespace vhi::detail
