#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/pairing.hpp"

namespace vhi::detail {

/// A point of a zone's surface before it has moved, with the shape functions of its nodes' sides.
struct Spot {
  Point place;
  std::vector<std::pair<int, double>> shapes{};
};

inline Spot spot_on(const Surfaces& surfaces, const Tile& tile, int chart, const Planar& at) {
  constexpr double rounding = 1e-9;
  Spot spot{tile.smooth[chart](at)};
  Patch patch(*surfaces.space, tile.facet);
  const std::vector<double>& shapes = patch.sketch(chart, at[0], at[1]).shapes;
  for (int k = 0; k < count(shapes); ++k) {
    if (std::abs(shapes[k]) > rounding) spot.shapes.emplace_back(tile.sides[k], shapes[k]);
  }
  return spot;
}

/// The condition that one point does not pass another along a normal out of its body. It is named
/// after a side at or near the first, and the sheet of the facet that has the second. Its force
/// shows as a pressure on that side's area.
inline Coupling point_condition(const Surfaces& surfaces, int number, const Spot& own,
                                int other_tile, const Spot& other, const Point& normal) {
  const Surfaces::NodeSide& side = surfaces.sides[number];
  const Surfaces::Sheet& sheet = surfaces.sheets[side.sheet];
  const Tile& tile = surfaces.tiles[other_tile];
  const std::array<bool, 2> shown{sheet.on && tile.against, tile.on && sheet.against};
  const double sign = shown[0] ? 1 : -1;
  Coupling coupling{.name = {number, tile.sheet},
                    .node = side.node,
                    .place = own.place,
                    .normal = sign * normal,
                    .sight = normal,
                    .weight = side.area > 0 ? side.area : tile.area,
                    .spacing = std::min(std::exp(sheet.log_size), tile.size),
                    .gap = normal.dot(other.place - own.place),
                    .near = true,
                    .curved = true,
                    .facet = tile.facet,
                    .kind = Coupling::Kind::corner};
  for (int k = 0; k < 2; ++k) {
    const Spot& spot = k == 0 ? own : other;
    const double own_sign = k == 0 ? sign : -sign;
    double positive = 0;
    for (const auto& [at, shape] : spot.shapes) positive += std::max(shape, 0.0);
    for (const auto& [at, shape] : spot.shapes) {
      coupling.jump.push_back({surfaces.sides[at].node, own_sign * shape});
      if (k == 0) coupling.own.push_back({surfaces.sides[at].node, shape});
      if (shown[k] && shape > 0) coupling.shares.push_back({at, shape / positive, own_sign});
    }
  }
  return coupling;
}

/// Gives a zone other couplings. Its blocks lose those that are gone.
inline void replace_couplings(ZonePairing& zone, std::vector<Coupling> couplings) {
  std::ranges::sort(couplings, {}, &Coupling::name);
  const std::vector<Coupling> old = std::exchange(zone.couplings, std::move(couplings));
  for (const Coupling& coupling : old) {
    const Coupling* kept = zone.find(coupling.name);
    if (coupling.is_mortar() && (kept == nullptr || !kept->is_mortar()))
      zone.dropped.push_back(coupling);
  }
  for (std::vector<int>& sources : zone.sources) {
    for (int& source : sources) {
      const Coupling* kept = source < 0 ? nullptr : zone.find(old[source].name);
      source = kept == nullptr || !kept->is_mortar()
                   ? -1
                   : static_cast<int>(kept - zone.couplings.data());
    }
  }
}

inline void drop_couplings(ZonePairing& zone, FunctionRef<bool(const Coupling&)> drops) {
  if (std::ranges::none_of(zone.couplings, drops)) return;
  std::vector<Coupling> kept = zone.couplings;
  std::erase_if(kept, drops);
  replace_couplings(zone, std::move(kept));
}

/// Adds conditions between points. Each takes the place of its node's mortar conditions with that
/// sheet.
inline void add_point_conditions(ZonePairing& zone, std::vector<Coupling> couplings) {
  if (couplings.empty()) return;
  std::vector<std::array<int, 2>> taken;
  taken.reserve(couplings.size());
  for (const Coupling& coupling : couplings) taken.push_back({coupling.node, coupling.name[1]});
  std::ranges::sort(taken);
  for (const Coupling& coupling : zone.couplings) {
    if (!std::ranges::binary_search(taken, std::array{coupling.node, coupling.name[1]}))
      couplings.push_back(coupling);
  }
  replace_couplings(zone, std::move(couplings));
  zone.has_met = true;
}

}  // namespace vhi::detail
