#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/foot.hpp"
#include "vhi/contact/detail/mortar/path.hpp"
#include "vhi/contact/detail/mortar/point_condition.hpp"

namespace vhi::detail {

/// Finds what the corners of a zone meet. A corner that meets a face at an angle gets a condition
/// of its own, along the face's normal. A face acts only within its extent, so those round a convex
/// edge are alternatives.
class CornerSearch {
 public:
  CornerSearch(const ZonePairing& zone, const Prescribed& prescribed)
      : zone_(zone),
        surfaces_(zone.surfaces()),
        space_(*surfaces_.space),
        prescribed_(prescribed),
        d_(space_.mesh().dimension()) {
    for (const Coupling& coupling : zone.couplings) {
      if (coupling.kind == Coupling::Kind::corner)
        pinned_.insert({coupling.node, coupling.name[1]});
    }
    for (int b = 0; b < count(zone.blocks); ++b) {
      if (std::ranges::max(zone.sources[b]) < 0) continue;
      const MortarBlock& block = zone.blocks[b];
      const Tile& tile = surfaces_.tiles[block.tile];
      for (const int node : tile.nodes) covered_.push_back({node, block.sheet});
      for (const MortarBlock::Column& column : block.columns)
        covered_.push_back({surfaces_.sides[column.side].node, tile.sheet});
    }
    std::ranges::sort(covered_);
  }

  /// Those of the corners that touch another sheet or are about to, at the pairing's displacement.
  std::vector<Coupling> conditions() const {
    const Vector& u = zone_.displacement;
    const FacetTree tree(space_.mesh(), u);
    const Path here{u, u};
    std::vector<Coupling> found;
    for (const Corner& corner : zone_.start->corners) {
      const std::map<int, Foot> feet = feet_of(corner, tree, here);
      double nearest = infinity;
      for (const auto& [sheet, foot] : feet) nearest = std::min(nearest, foot.distance);
      for (const auto& [sheet, foot] : feet) {
        // A corner that has sunk into a body leaves it by the nearest face.
        const Tile& tile = surfaces_.tiles[foot.tile];
        const bool sunk = foot.height < -rounding * tile.size;
        const bool lost = foot.distance > std::min(tile.size, tile.height) / 2 &&
                          !zone_.ahead.contains({corner.node, sheet});
        if (sunk && (foot.distance > nearest || lost)) continue;
        if (foot.height > zone_.reach_of_point(corner.node, sheet) * tile.size) continue;
        if (needs_condition(corner, foot)) found.push_back(condition(corner, foot));
      }
    }
    return found;
  }

  /// The share of the straight way between two displacements at which a corner first passes through
  /// a face that nothing holds it against. Infinite if none does. All that do are added to `hits`.
  double first_hit(const Vector& from, const Vector& to, Meetings& hits) const {
    const Path path{from, to};
    const SweptSearch search(surfaces_, path);
    double first = infinity;
    for (const Corner& corner : zone_.start->corners) {
      search.near(corner.sides[0], corner.size / 4, [&](int t) {
        const std::array meeting{corner.node, surfaces_.tiles[t].sheet};
        if (side_towards(corner, t) < 0 || pinned_.contains(meeting)) return;
        const double share = hit(corner, t, path);
        if (share < infinity) hits.insert(meeting);
        first = std::min(first, share);
      });
    }
    return first;
  }

  /// What has become of a corner's condition at u.
  enum class Fate : std::uint8_t { holds, turned, over_an_edge };

  Fate fate(const Coupling& coupling, const Vector& u, const FacetTree& tree) const {
    constexpr double most_turn = 0.02;
    const Corner& corner =
        *std::ranges::lower_bound(zone_.start->corners, coupling.node, {}, &Corner::node);
    const std::map<int, Foot> feet = feet_of(corner, tree, {u, u});
    const auto found = feet.find(coupling.name[1]);
    if (found == feet.end() || found->second.inset < -rounding) return Fate::over_an_edge;
    const Foot& foot = found->second;
    const Tile& tile = surfaces_.tiles[foot.tile];
    const double turn = cross(smooth_normal(tile, foot.chart, foot.at), coupling.normal).norm();
    if (turn <= most_turn) return Fate::holds;
    const bool curved =
        bend_of(tile) + bend_of(surfaces_.tiles[surfaces_.tile_of[coupling.facet]]) > rounding;
    return curved ? Fate::turned : Fate::over_an_edge;
  }

 private:
  static constexpr double rounding = 1e-9;  ///< Of a facet.

  Point place(const Corner& corner, const Path& path, double share) const {
    return surfaces_.sides[corner.sides[0]].place + path.at(corner.node, d_, share);
  }

  /// The corner's side that the zone sets against a facet and that faces it best, or -1.
  int side_towards(const Corner& corner, int t) const {
    const Tile& tile = surfaces_.tiles[t];
    if (std::ranges::count(tile.nodes, corner.node) > 0) return -1;
    int best = -1;
    for (const int side : corner.sides) {
      const Surfaces::Sheet& sheet = surfaces_.sheets[surfaces_.sides[side].sheet];
      if (!(sheet.on && tile.against) && !(sheet.against && tile.on)) continue;
      if (best < 0 ||
          (surfaces_.sides[side].normal - surfaces_.sides[best].normal).dot(tile.normal) < 0)
        best = side;
    }
    return best;
  }

  /// For each sheet nearby.
  std::map<int, Foot> feet_of(const Corner& corner, const FacetTree& tree, const Path& here) const {
    std::map<int, Foot> feet;
    tree.near({place(corner, here, 1), Point(1, 0, 0), 0, 0}, corner.size, [&](int f) {
      const int t = surfaces_.tile_of[f];
      if (t < 0 || side_towards(corner, t) < 0) return;
      const Foot foot = project(corner, t, here, 1);
      Foot& best = feet[surfaces_.tiles[t].sheet];
      // Over a convex kink, both facets are equally near. The one that it is higher over counts.
      const double tie = rounding * corner.size;
      if (foot.distance < best.distance - tie ||
          (foot.distance <= best.distance + tie && foot.height > best.height))
        best = foot;
    });
    std::erase_if(feet, [](const auto& entry) { return entry.second.tile < 0; });
    return feet;
  }

  Foot project(const Corner& corner, int t, const Path& path, double share) const {
    return foot_on(surfaces_, t, place(corner, path, share),
                   [&](int node) { return path.at(node, d_, share); });
  }

  /// Whether the mortar method serves a corner: one of its facets lies along the face, and a mortar
  /// condition reads it.
  bool is_covered(const Corner& corner, const Foot& foot) const {
    constexpr double least_angle = 0.03;
    const Tile& tile = surfaces_.tiles[foot.tile];
    if (!std::ranges::binary_search(covered_, std::array{corner.node, tile.sheet})) return false;
    const Point normal = smooth_normal(tile, foot.chart, foot.at);
    const double allowed = least_angle + (corner.bend + bend_of(tile)) / 2;
    return std::ranges::any_of(corner.normals,
                               [&](const Point& own) { return (own + normal).norm() <= allowed; });
  }

  /// Whether the mortar method holds a corner against a sheet that borders on this facet. Where two
  /// bodies end flush, each corner then lies a little within the other's side face.
  bool lies_on_next_face(const Corner& corner, const Tile& tile) const {
    for (const int node : tile.nodes) {
      for (const Surfaces::NodeSide& side :
           std::ranges::equal_range(surfaces_.sides, node, {}, &Surfaces::NodeSide::node)) {
        if (side.sheet != tile.sheet &&
            std::ranges::binary_search(covered_, std::array{corner.node, side.sheet}))
          return true;
      }
    }
    return false;
  }

  bool needs_condition(const Corner& corner, const Foot& foot) const {
    constexpr double steepest = 0.5;  // the sine at which one of its edges may run into the face
    constexpr double graze = 0.05;    // of a facet
    const Tile& tile = surfaces_.tiles[foot.tile];
    const Surfaces::NodeSide& side = surfaces_.sides[side_towards(corner, foot.tile)];
    if (foot.inset < (lies_on_next_face(corner, tile) ? graze : -rounding) ||
        is_covered(corner, foot))
      return false;
    const auto& replaced = zone_.start->mean_distances;
    if (replaced.contains({side.sheet, tile.sheet}) || replaced.contains({tile.sheet, side.sheet}))
      return false;
    const Point normal = smooth_normal(tile, foot.chart, foot.at);
    if (surfaces_.sheets[tile.sheet].held && is_held(prescribed_, corner.node, normal, d_))
      return false;
    const bool backs_it =
        surfaces_.sheets[side.sheet].piece == surfaces_.sheets[tile.sheet].piece &&
        (side.place - tile.smooth[foot.chart](foot.at)).dot(normal) < -rounding * tile.size;
    if (backs_it) return false;
    return std::ranges::none_of(corner.neighbours, [&](int node) {
      const Point edge = space_.position(node) - space_.position(corner.node);
      return edge.dot(normal) < -steepest * edge.norm();
    });
  }

  /// Where a corner passes through one facet.
  double hit(const Corner& corner, int t, const Path& path) const {
    constexpr double on_it = 1e-6;  // of the facet
    const Tile& tile = surfaces_.tiles[t];
    double length = 0;
    double radius = 0;
    for (const int node : tile.nodes) {
      length = std::max(length, (path.move(corner.node, d_) - path.move(node, d_)).norm());
      radius = std::max(radius, (space_.position(node) - tile.centre).norm());
    }
    const auto height = [&](double share) {
      const Point centre = tile.centre + path.at(tile.nodes[0], d_, share);
      const bool near = (place(corner, path, share) - centre).norm() <= 2 * radius + tile.size;
      return near ? project(corner, t, path, share).height : not_a_number;
    };
    const auto counts = [&](double share) {
      const Foot foot = project(corner, t, path, share);
      return foot.distance <= on_it * tile.size && needs_condition(corner, foot);
    };
    return first_passage(length, tile.size, height, counts);
  }

  Coupling condition(const Corner& corner, const Foot& foot) const {
    const int number = side_towards(corner, foot.tile);
    const Surfaces::NodeSide& side = surfaces_.sides[number];
    const Tile& tile = surfaces_.tiles[foot.tile];
    Coupling coupling = point_condition(surfaces_, number, {side.place, {{number, 1}}}, foot.tile,
                                        spot_on(surfaces_, tile, foot.chart, foot.at),
                                        -smooth_normal(tile, foot.chart, foot.at));
    coupling.sight = -foot.normal;
    coupling.spacing = std::min(corner.size, tile.size);
    return coupling;
  }

  const ZonePairing& zone_;
  const Surfaces& surfaces_;
  const AnySpace& space_;
  const Prescribed& prescribed_;
  int d_;
  // Nodes, each with a sheet that a condition holds it against.
  std::vector<std::array<int, 2>> covered_;  ///< A mortar condition. Sorted.
  Meetings pinned_;                          ///< One of its own.
};

}  // namespace vhi::detail
