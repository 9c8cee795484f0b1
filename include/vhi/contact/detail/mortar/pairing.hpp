#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/corners.hpp"
#include "vhi/contact/detail/mortar/small_rotation/round_joints.hpp"

namespace vhi::detail {

/// Names a multiplier: the node's side, and the sheet that it meets.
using CouplingName = std::array<int, 2>;

/// One condition between two surfaces. Its jump is a weighted mean of the displacement of `on` less
/// that of `against`.
struct Coupling {
  /// Of a face on a face, a corner on a face, or two sharp edges that cross.
  enum class Kind : std::uint8_t { mortar, corner, crossing };

  /// Its part in the result at one side of a node of `on`.
  struct Share {
    int side;
    double share;
    double sign;  ///< -1 if a surface meets itself, and this is the far side.
  };

  CouplingName name{};
  int node = 0;
  bool owns_node = false;  ///< No other condition needs the node to move in its directions.
  Point place = Point::Zero();
  Point normal = Point::Zero();  ///< Out of `on`.
  Point sight = Point::Zero();   ///< The direction in which it was paired.
  double weight = 0;
  double spacing = 0;
  double gap = 0;       ///< The jump along the normal that closes it.
  double blur = 0;      ///< Its uncertainty, between curved facets.
  bool near = false;    ///< The surfaces were within a facet of each other.
  bool curved = false;  ///< They are no parallel planes.
  Point twist =
      Point::Zero();  ///< The rotation from one normal to the other, where both are curved.
  int facet = -1;     ///< The one that covers most of it, on the side without the multipliers.
  Kind kind = Kind::mortar;
  bool at_rim = false;  ///< One of the surfaces ends here,
  bool askew = false;   ///< and they meet at an angle.
  std::vector<NodeFactor> jump{};
  std::vector<NodeFactor> own{};  ///< The mean over its own side.
  std::vector<Share> shares{};

  bool is_mortar() const { return kind == Kind::mortar; }
};

/// What one zone's surfaces have in common at all displacements.
struct ZoneStart {
  Surfaces surfaces;
  RoundJoints joints{};
  // None unless the contact is rigid.
  std::vector<Corner> corners{};  ///< In the order of their nodes.
  std::vector<Ridge> ridges{};    ///< In the order of their tiles.
  /// The distances that a clearance replaces: of each multiplier, and their mean for two sheets.
  std::map<CouplingName, double> distances{};
  std::map<std::array<int, 2>, double> mean_distances{};
  /// Without a clearance, the one distance of two curved sheets that fit each other. It replaces
  /// theirs likewise.
  std::map<std::array<int, 2>, double> fits{};
  std::map<CouplingName, double> uneven_fits{};  ///< Where it differs, as in an eccentric bore.
  double overlap = 0;  ///< The greatest depth to which the surfaces have passed each other,
  Point deepest = Point::Zero();  ///< and where.
  double spacing_there = 0;
};

/// Nodes, each with a sheet that it, or an edge from it, meets.
using Meetings = std::set<std::array<int, 2>>;
/// The one with the multipliers comes first.
using SheetPairs = std::set<std::array<int, 2>>;

/// Which facets of one zone meet, and their conditions.
struct ZonePairing {
  int zone;
  std::shared_ptr<const ZoneStart> start;
  Vector displacement{};  ///< At which they were paired, without the joints' spins.
  std::vector<MortarBlock> blocks{};
  std::vector<std::vector<int>>
      sources{};                      ///< For each node of each block, the nearest coupling, or -1.
  std::vector<Coupling> couplings{};  ///< In the order of their names.
  /// Mortar conditions that are not imposed, since a corner decides. They still show a distance.
  std::vector<Coupling> dropped{};
  Meetings ahead{};       ///< Those that the last solve pressed, or met on its way.
  bool arriving = false;  ///< It was made where the first of those meets.
  Meetings before{};      ///< Those of the last pairing's corners and edges.
  std::optional<Point> buried{};
  std::vector<int> unreached{};  ///< The tiles that face another just beyond the reach of a tie.
  bool has_met = false;          ///< Now or earlier.

  /// In facets, how far a corner or an edge may be from a sheet and get a condition with it. One
  /// that is not known to meet it gets none, since that could catch it where it would have passed.
  double reach_of_point(int node, int sheet) const {
    constexpr double touching = 1e-3;
    constexpr double sliding = 0.05;
    return ahead.contains({node, sheet}) ? 1 : before.contains({node, sheet}) ? sliding : touching;
  }

  const Surfaces& surfaces() const { return start->surfaces; }
  std::array<int, 2> sheets(const Coupling& coupling) const {
    return {surfaces().sides[coupling.name[0]].sheet, coupling.name[1]};
  }

  /// Null if there is none.
  const Coupling* find(const CouplingName& name) const {
    const auto found = std::ranges::lower_bound(couplings, name, {}, &Coupling::name);
    return found != couplings.end() && found->name == name ? &*found : nullptr;
  }
};

/// Of all zones with a counterpart. It never changes, and lasts from one load step to the next.
struct Pairing {
  std::vector<ZonePairing> zones;
  Vector displacement{};  ///< At which it was made.
};

/// In facets, how far apart surfaces may be paired. A law that holds both ways must not catch what
/// merely lies opposite.
inline double pairing_reach(const Contact& contact) {
  constexpr double touching = 0.5;
  return (contact.tied || contact.bilateral) && !contact.clearance ? touching : infinity;
}

/// Finds a zone's blocks at its displacement.
inline void find_blocks(ZonePairing& pairing, const ContactZone& zone) {
  constexpr int tiles_per_thread = 64;
  const Surfaces& surfaces = pairing.surfaces();
  const OverlapSearch search(surfaces, pairing.displacement);
  const int tiles = count(surfaces.tiles);
  std::vector<std::vector<MortarBlock>> blocks(tiles);
  std::vector<char> buried(tiles, 0);
  std::vector<char> unreached(tiles, 0);
  const int chunks = chunk_count(tiles, tiles_per_thread);
  for_chunks(tiles, chunks, [&](Chunk chunk) {
    for (int t = chunk.index; t < tiles;
         t += chunks) {  // in turns, because one side has all the work
      const OverlapSearch::View view =
          search.view(t, pairing_reach(zone.contact), zone.least_reach);
      unreached[t] = view.just_out_of_reach && view.overlaps.empty() ? 1 : 0;
      buried[t] = view.buried ? 1 : 0;
      for (const auto& layer : layers_of(search, view))
        blocks[t].push_back(
            BlockIntegrator::integrate(surfaces, search, view, layer, pairing.displacement));
    }
  });
  for (int t = 0; t < tiles; ++t) {
    if (unreached[t] != 0) pairing.unreached.push_back(t);
    if (buried[t] != 0) pairing.buried = surfaces.tiles[t].centre;
    for (MortarBlock& block : blocks[t]) {
      if (block.area > 0) pairing.blocks.push_back(std::move(block));
    }
  }
}

}  // namespace vhi::detail
