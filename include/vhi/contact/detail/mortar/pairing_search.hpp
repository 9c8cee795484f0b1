#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/corner_search.hpp"
#include "vhi/contact/detail/mortar/couplings.hpp"
#include "vhi/contact/detail/mortar/crossing_search.hpp"
#include "vhi/contact/detail/mortar/interfaces.hpp"
#include "vhi/contact/detail/mortar/sheet_shape.hpp"
#include "vhi/contact/detail/mortar/small_rotation/free_spin.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

/// Pairs the surfaces of all zones with a counterpart.
class PairingSearch {
 public:
  explicit PairingSearch(const InterfaceInput& input) : input_(input) {}

  /// Before anything has moved.
  std::shared_ptr<const Pairing> first() const {
    Pairing pairing;
    std::vector<std::shared_ptr<ZoneStart>> starts;
    for (int z = 0; z < count(input_.zones); ++z) {
      const ContactZone& zone = input_.zones[z];
      if (!zone.contact.against) continue;
      const auto start = starts.emplace_back(share<ZoneStart>(
          ZoneStart{Surfaces(input_.space, zone, input_.prescribed, input_.modulus)}));
      follow_quadrics(start->surfaces);
      ZonePairing& own =
          pairing.zones.emplace_back(ZonePairing{z, start, zeros(count(input_.prescribed.fixed))});
      find_blocks(own, zone);
      if (zone.contact.clearance) choose_close_sheets(own, *start);
      if (zone.is_rigid()) {
        start->corners = find_corners(start->surfaces);
        start->ridges = find_ridges(start->surfaces);
      }
      start->joints = RoundJoints(start->surfaces, own.blocks);
    }
    couple(pairing);
    for (int z = 0; z < count(starts); ++z) {
      const Contact& contact = input_.zones[pairing.zones[z].zone].contact;
      if (!contact.clearance && !contact.tied) find_fits(pairing.zones[z], *starts[z]);
      record_distances(pairing.zones[z], *starts[z]);
    }
    return finish(std::move(pairing));
  }

  /// What the last solve has shown of one zone.
  struct Hints {
    Meetings ahead{};       ///< As in `ZonePairing`,
    bool arriving = false;  ///< and whether they arrive there.
    SheetPairs withheld{};  ///< These get no mortar conditions.
  };

  /// Tied surfaces stay as they are. `hints` is empty, or has an entry for each zone.
  std::shared_ptr<const Pairing> at(const Pairing& last, const Vector& u,
                                    std::span<const Hints> hints = {}) const {
    Pairing pairing{.zones = {}, .displacement = u};
    for (const ZonePairing& old : last.zones) {
      const Contact& contact = input_.zones[old.zone].contact;
      ZonePairing& own = pairing.zones.emplace_back(
          ZonePairing{.zone = old.zone, .start = old.start, .has_met = old.has_met});
      if (contact.tied) {
        own.displacement = old.displacement;
        own.blocks = old.blocks;
        own.unreached = old.unreached;
        continue;
      }
      if (!hints.empty()) {
        own.ahead = hints[pairing.zones.size() - 1].ahead;
        own.arriving = hints[pairing.zones.size() - 1].arriving;
      }
      for (const Coupling& coupling : old.couplings) {
        if (!coupling.is_mortar()) own.before.insert({coupling.node, coupling.name[1]});
      }
      own.displacement = old.start->joints.unspun(old.surfaces(), u);
      find_blocks(own, input_.zones[old.zone]);
    }
    couple(pairing);
    for (int z = 0; z < count(hints); ++z) {
      ZonePairing& zone = pairing.zones[z];
      drop_couplings(
          zone, [&](const Coupling& at) { return hints[z].withheld.contains(zone.sheets(at)); });
    }
    return finish(std::move(pairing));
  }

 private:
  std::shared_ptr<const Pairing> finish(Pairing pairing) const {
    for (ZonePairing& zone : pairing.zones) {
      const Contact& contact = input_.zones[zone.zone].contact;
      if (!contact.tied && !contact.friction) FreeSpin::apply(zone);
      if (zone.start->corners.empty()) continue;
      add_point_conditions(zone, CornerSearch(zone, input_.prescribed).conditions());
      add_point_conditions(zone, CrossingSearch(zone, input_.prescribed).conditions());
    }
    return share<const Pairing>(std::move(pairing));
  }

  static std::array<int, 2> sheets_of(const ZonePairing& zone, const MortarBlock& block) {
    return {zone.surfaces().tiles[block.tile].sheet, block.sheet};
  }

  /// A clearance is meant for the sheets that are closest, and not for all that face each other.
  static void choose_close_sheets(const ZonePairing& zone, ZoneStart& start) {
    constexpr double margin = 0.25;  // of a facet
    double least = infinity;
    for (const MortarBlock& block : zone.blocks)
      least = std::min(least, std::max(block.distance, 0.0));
    for (const MortarBlock& block : zone.blocks) {
      if (block.distance <=
          least + margin * std::max(block.size, start.surfaces.tiles[block.tile].size))
        start.mean_distances[sheets_of(zone, block)] = 0;
    }
  }

  /// Two meshes of one circle differ by a waviness that a stiff body would feel. Sheets fit each
  /// other if a single distance lies within the blur of all. Their true shapes then give the
  /// distances; without those it is that one, or zero if that will do.
  static void find_fits(const ZonePairing& zone, ZoneStart& start) {
    constexpr int fewest = 6;
    struct Range {
      double low = -infinity;
      double high = infinity;
      double mean = 0;
      int couplings = 0;
    };
    std::map<std::array<int, 2>, Range> ranges;
    for (const Coupling& coupling : zone.couplings) {
      Range& range = ranges[zone.sheets(coupling)];
      range.low = std::max(range.low, coupling.gap - coupling.blur);
      range.high = std::min(range.high, coupling.gap + coupling.blur);
      range.mean += (coupling.gap - range.mean) / ++range.couplings;
    }
    for (const auto& [sheets, range] : ranges) {
      if (!(range.low < range.high) || range.couplings < fewest) continue;
      start.mean_distances[sheets] = 0;
      start.fits[sheets] = range.low <= 0 && range.high >= 0 ? 0 : range.mean;
      take_true_distances(zone, sheets, start);
    }
  }

  static void take_true_distances(const ZonePairing& zone, std::array<int, 2> sheets,
                                  ZoneStart& start) {
    const std::optional<SheetShape> own = SheetShape::of(start.surfaces, sheets[0]);
    const std::optional<SheetShape> other = SheetShape::of(start.surfaces, sheets[1]);
    if (!own || !other) return;
    // The sum of a point's two heights does not depend on where it lies between the surfaces.
    const auto distance = [&](const Coupling& at) {
      return own->height(at.place) + other->height(at.place);
    };
    double mean = 0;
    int couplings = 0;
    for (const Coupling& coupling : zone.couplings) {
      if (zone.sheets(coupling) == sheets) mean += (distance(coupling) - mean) / ++couplings;
    }
    const double error = own->error() + other->error();
    start.fits[sheets] = std::abs(mean) > error ? mean : 0;
    for (const Coupling& coupling : zone.couplings) {
      if (zone.sheets(coupling) == sheets && std::abs(distance(coupling) - mean) > 2 * error)
        start.uneven_fits[coupling.name] = distance(coupling);
    }
  }

  void record_distances(const ZonePairing& zone, ZoneStart& start) const {
    std::map<std::array<int, 2>, double> weights;
    for (const Coupling& coupling : zone.couplings) {
      const auto mean = start.mean_distances.find(zone.sheets(coupling));
      if (mean != start.mean_distances.end()) {
        start.distances[coupling.name] = coupling.gap;
        const double weight = weights[mean->first] += coupling.weight;
        mean->second += coupling.weight / weight * (coupling.gap - mean->second);
      }
      const auto fit = start.fits.find(zone.sheets(coupling));
      if (mean != start.mean_distances.end() && fit == start.fits.end()) continue;
      const double depth = fit == start.fits.end() ? -coupling.gap : -fit->second;
      if (depth > std::max(start.overlap, 1e-9 * coupling.spacing) &&
          !input_.zones[zone.zone].contact.tied) {
        start.overlap = depth;
        start.deepest = coupling.place;
        start.spacing_there = coupling.spacing;
      }
    }
  }

  void couple(Pairing& pairing) const {
    for (ZonePairing& zone : pairing.zones) {
      const Contact& contact = input_.zones[zone.zone].contact;
      if (contact.clearance && (contact.tied || contact.bilateral))
        std::erase_if(zone.blocks, [&](const MortarBlock& block) {
          return !zone.start->mean_distances.contains(sheets_of(zone, block));
        });
    }
    refuse_repeats(pairing);
    const std::vector<Candidates> candidates =
        MultiplierChoice::choose(pairing, input_.zones, input_.prescribed);
    for (int z = 0; z < count(candidates); ++z) {
      ZonePairing& zone = pairing.zones[z];
      CouplingAssembler::assemble(zone, candidates[z]);
      zone.has_met = zone.has_met || !zone.couplings.empty();
      if (!zone.start->corners.empty())
        drop_couplings(zone, [](const Coupling& coupling) { return coupling.askew; });
    }
  }

  /// Two zones on the same two facets would share the force at random, or double a compliance.
  void refuse_repeats(const Pairing& pairing) const {
    constexpr double most = 0.5;  // of a facet
    for (const ZonePairing& zone : pairing.zones) {
      for (const ZonePairing& other : pairing.zones) {
        if (other.zone == zone.zone) continue;
        for (const MortarBlock& block : zone.blocks) {
          const Tile& tile = zone.surfaces().tiles[block.tile];
          const int same = other.surfaces().tile_of[tile.facet];
          if (same < 0 || block.area < most * std::min(tile.area, block.least_area)) continue;
          const Tile& own = other.surfaces().tiles[same];
          const int opposite = other.surfaces().tile_of[block.facet];
          if (opposite < 0) continue;
          const Tile& theirs = other.surfaces().tiles[opposite];
          const bool reaches = block.distance <= pairing_reach(input_.zones[other.zone].contact) *
                                                     std::max(tile.size, block.size);
          if (reaches && ((own.on && theirs.against) || (own.against && theirs.on)))
            fail("the zones \"", input_.zones[zone.zone].name, "\" and \"",
                 input_.zones[other.zone].name, "\" both pair the surfaces near ",
                 describe(tile.centre),
                 "; one zone acts on both sides, so give each pair of surfaces once, with all its "
                 "laws");
        }
      }
    }
  }

  const InterfaceInput& input_;
};

}  // namespace vhi::detail
