#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/contact/detail/couplings.hpp"
#include "vhi/contact/detail/interfaces.hpp"

namespace vhi::detail {

/// Pairs the surfaces of all zones with a counterpart.
class Pairer {
 public:
  explicit Pairer(const InterfaceInput& input) : input_(input) {}

  /// Before anything has moved.
  std::shared_ptr<const Pairing> first() const {
    Pairing pairing;
    std::vector<std::shared_ptr<ZoneStart>> starts;
    for (int z = 0; z < count(input_.zones); ++z) {
      const ContactZone& zone = input_.zones[z];
      if (!zone.contact.against) continue;
      const auto start = starts.emplace_back(std::make_shared<ZoneStart>(
          ZoneStart{Surfaces(input_.space, zone, input_.prescribed, input_.modulus)}));
      ZonePairing& own =
          pairing.zones.emplace_back(ZonePairing{z, start, zeros(count(input_.prescribed.fixed))});
      find_blocks(own, pairing_reach(zone.contact));
      if (zone.contact.clearance) choose_close_sheets(own, *start);
      start->journals = Journals(start->surfaces, own.blocks);
    }
    couple(pairing);
    for (int z = 0; z < count(starts); ++z) record_distances(pairing.zones[z], *starts[z]);
    return std::make_shared<const Pairing>(std::move(pairing));
  }

  /// Tied surfaces stay as they are.
  std::shared_ptr<const Pairing> at(const Pairing& last, const Vector& u) const {
    Pairing pairing;
    for (const ZonePairing& old : last.zones) {
      const Contact& contact = input_.zones[old.zone].contact;
      ZonePairing& own = pairing.zones.emplace_back(
          ZonePairing{.zone = old.zone, .start = old.start, .has_met = old.has_met});
      if (contact.tied) {
        own.displacement = old.displacement;
        own.blocks = old.blocks;
        continue;
      }
      own.displacement = old.start->journals.unspun(old.surfaces(), u);
      find_blocks(own, pairing_reach(contact));
    }
    couple(pairing);
    return std::make_shared<const Pairing>(std::move(pairing));
  }

 private:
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

  void record_distances(const ZonePairing& zone, ZoneStart& start) const {
    std::map<std::array<int, 2>, double> weights;
    for (const Coupling& coupling : zone.couplings) {
      const auto mean = start.mean_distances.find(zone.sheets(coupling));
      if (mean != start.mean_distances.end()) {
        start.distances[coupling.name] = coupling.gap;
        const double weight = weights[mean->first] += coupling.weight;
        mean->second += coupling.weight / weight * (coupling.gap - mean->second);
      } else if (-coupling.gap > std::max(start.overlap, 1e-9 * coupling.spacing) &&
                 !input_.zones[zone.zone].contact.tied) {
        start.overlap = -coupling.gap;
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
      CouplingAssembler::assemble(pairing.zones[z], candidates[z]);
      pairing.zones[z].has_met = pairing.zones[z].has_met || !pairing.zones[z].couplings.empty();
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
