#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <set>
#include <vector>

#include "vhi/contact/detail/geometry/arc.hpp"
#include "vhi/contact/detail/mortar/path.hpp"
#include "vhi/contact/detail/mortar/point_condition.hpp"

namespace vhi::detail {

/// Finds the sharp edges of a zone that cross each other. Two such edges get a condition at their
/// closest points, along the direction that is normal to both.
class CrossingSearch {
 public:
  CrossingSearch(const ZonePairing& zone, const Prescribed& prescribed)
      : zone_(zone), surfaces_(zone.surfaces()), prescribed_(prescribed) {
    for (const Coupling& coupling : zone.couplings) {
      if (coupling.kind == Coupling::Kind::corner)
        pinned_.insert({coupling.node, coupling.name[1]});
      if (coupling.kind == Coupling::Kind::crossing)
        crossed_.insert({coupling.node, coupling.name[1]});
    }
  }

  /// Of the edges that touch each other or are about to, at the pairing's displacement.
  std::vector<Coupling> conditions() {
    const Path here{zone_.displacement, zone_.displacement};
    std::vector<Coupling> found;
    for_pairs(here, [&](const Ridge& own, const Ridge& other) {
      const std::optional<Crossing> at = closest(own, other, here, 1);
      const Tile& tile = surfaces_.tiles[other.tile];
      const double reach = std::max(zone_.reach_of_point(node_of(own, 0), tile.sheet),
                                    zone_.reach_of_point(node_of(own, 1), tile.sheet));
      if (!at || at->height > reach * tile.size ||
          at->height < -std::min(tile.size, tile.height) / 2 || !needs_condition(own, other, *at))
        return;
      // It is named after the nearer end, unless that holds a corner.
      int end = at->along[0] < 0.5 ? 0 : 1;
      if (pinned_.contains({node_of(own, end), tile.sheet})) end = 1 - end;
      if (pinned_.contains({node_of(own, end), tile.sheet})) return;
      crossed_.insert({node_of(own, end), tile.sheet});
      found.push_back(point_condition(surfaces_, own.sides[end], spot(own, at->along[0]),
                                      other.tile, spot(other, at->along[1]),
                                      normal_at_rest(own, other, *at)));
      found.back().kind = Coupling::Kind::crossing;
    });
    return found;
  }

  /// As `CornerSearch::first_hit`.
  double first_hit(const Vector& from, const Vector& to, Meetings& hits) const {
    const Path path{from, to};
    double first = infinity;
    for_pairs(path, [&](const Ridge& own, const Ridge& other) {
      const double length =
          (path.move(node_of(own, 0), 3) - path.move(node_of(other, 0), 3)).norm() +
          (path.move(node_of(own, 1), 3) - path.move(node_of(other, 1), 3)).norm();
      const auto height = [&](double share) {
        const std::optional<Crossing> at = closest(own, other, path, share);
        return at ? at->height : not_a_number;
      };
      const auto counts = [&](double share) {
        const std::optional<Crossing> at = closest(own, other, path, share);
        return at && needs_condition(own, other, *at);
      };
      const Tile& tile = surfaces_.tiles[other.tile];
      const double share = first_passage(length, tile.size, height, counts);
      if (share < infinity) hits.insert({node_of(own, 0), tile.sheet});
      first = std::min(first, share);
    });
    return first;
  }

 private:
  /// The closest points of two edges, or of their continuations.
  struct Crossing {
    std::array<double, 2> along;  ///< From 0 to 1 on each.
    double height;                ///< Negative if they have passed each other.
  };

  int node_of(const Ridge& ridge, int end) const { return surfaces_.sides[ridge.sides[end]].node; }

  Spot spot(const Ridge& ridge, double s) const {
    const auto& [a, b] = ridge.ends;
    return spot_on(surfaces_, surfaces_.tiles[ridge.tile], ridge.chart,
                   {a[0] + s * (b[0] - a[0]), a[1] + s * (b[1] - a[1])});
  }

  /// Before it has moved, or at a share of a path.
  Arc arc(const Ridge& ridge, const Path* path = nullptr, double share = 0) const {
    Arc result;
    for (int k = 0; k < 3; ++k) {
      const Spot point = spot(ridge, k / 2.0);
      result.x[k] = point.place;
      for (const auto& [side, shape] : point.shapes) {
        if (path != nullptr) result.x[k] += shape * path->at(surfaces_.sides[side].node, 3, share);
      }
    }
    return result;
  }

  /// Visits the edges of `on` and of `against` that may come within a facet of each other on a
  /// path, and that are far from parallel.
  void for_pairs(const Path& path, FunctionRef<void(const Ridge&, const Ridge&)> visit) const {
    constexpr double least_sine = 0.3;
    const std::vector<Ridge>& ridges = zone_.start->ridges;
    if (ridges.empty()) return;
    const SweptSearch search(surfaces_, path);
    for (const Ridge& own : ridges) {
      const Tile& tile = surfaces_.tiles[own.tile];
      const auto chord = [&](const Ridge& ridge) {
        return surfaces_.sides[ridge.sides[1]].place - surfaces_.sides[ridge.sides[0]].place;
      };
      if (!tile.on) continue;
      search.near(own.sides[0], chord(own).norm() + tile.size, [&](int t) {
        const Tile& opposite = surfaces_.tiles[t];
        if (!opposite.against || (opposite.on && tile.against && t <= own.tile)) return;
        for (const Ridge& other : std::ranges::equal_range(ridges, t, {}, &Ridge::tile)) {
          const bool joined = std::ranges::count(tile.nodes, node_of(other, 0)) +
                                  std::ranges::count(tile.nodes, node_of(other, 1)) >
                              0;
          const Point across = cross(chord(own), chord(other));
          if (!joined && across.norm() >= least_sine * chord(own).norm() * chord(other).norm() &&
              own.outward.dot(other.outward) < 0)
            visit(own, other);
        }
      });
    }
  }

  /// Normal to two tangents, and out of the first edge's body.
  static Point normal_to(const Ridge& own, const Point& first, const Point& second) {
    const Point across = cross(first, second);
    return std::copysign(1 / across.norm(), across.dot(own.outward)) * across;
  }

  Point normal_at_rest(const Ridge& own, const Ridge& other, const Crossing& at) const {
    return normal_to(own, arc(own).slope(at.along[0]), arc(other).slope(at.along[1]));
  }

  /// By the Gauss-Newton method. None if that lies over a whole edge beyond either.
  std::optional<Crossing> closest(const Ridge& own, const Ridge& other, const Path& path,
                                  double share) const {
    constexpr int rounds = 4;
    const std::array arcs{arc(own, &path, share), arc(other, &path, share)};
    Crossing at{{0.5, 0.5}, 0};
    for (int round = 0; round < rounds; ++round) {
      const Point first = arcs[0].slope(at.along[0]);
      const Point second = arcs[1].slope(at.along[1]);
      const Point way = arcs[1].at(at.along[1]) - arcs[0].at(at.along[0]);
      const Point across = cross(first, second);
      at.along[0] += cross(way, second).dot(across) / across.dot(across);
      at.along[1] += cross(way, first).dot(across) / across.dot(across);
      at.height = way.dot(normal_to(own, first, second));
      if (!(std::max(std::abs(at.along[0] - 0.5), std::abs(at.along[1] - 0.5)) < 1.5))
        return std::nullopt;
    }
    return at;
  }

  bool needs_condition(const Ridge& own, const Ridge& other, const Crossing& at) const {
    constexpr double rounding = 1e-9;
    constexpr double least_angle = 0.03;
    constexpr double beside = 0.05;  // of an edge: a corner's condition serves so far
    const std::array<const Ridge*, 2> ridges{&own, &other};
    const Point normal = normal_at_rest(own, other, at);
    int flat = 0;  // those that have a face in the plane
    int held = 0;
    for (int k = 0; k < 2; ++k) {
      const Ridge& ridge = *ridges[k];
      const Tile& tile = surfaces_.tiles[ridge.tile];
      const Point outward = k == 0 ? normal : -normal;
      const int sheet = surfaces_.tiles[ridges[1 - k]->tile].sheet;
      const double allowed = least_angle + bend_of(tile);
      const double rise = std::max(ridge.wings[0].dot(outward), ridge.wings[1].dot(outward));
      if (std::abs(at.along[k] - 0.5) > 0.5 + rounding || rise > allowed) return false;
      flat += rise >= -allowed ? 1 : 0;
      // Of an edge's two facets in the zone, the one that is nearer to the plane stands for it.
      if (has_better_twin(ridge, outward)) return false;
      for (int end = 0; end < 2; ++end) {
        const std::array name{node_of(ridge, end), sheet};
        if (crossed_.contains(name) ||
            (std::abs(at.along[k] - end) < beside && pinned_.contains(name)))
          return false;
      }
      held += is_held(prescribed_, node_of(ridge, 0), normal, 3) &&
                      is_held(prescribed_, node_of(ridge, 1), normal, 3)
                  ? 1
                  : 0;
    }
    const bool one_piece = surfaces_.sheets[surfaces_.tiles[own.tile].sheet].piece ==
                           surfaces_.sheets[surfaces_.tiles[other.tile].sheet].piece;
    const bool backs_it =
        one_piece &&
        (spot(other, at.along[1]).place - spot(own, at.along[0]).place).dot(normal) < 0;
    return flat < 2 && held < 2 && !backs_it;
  }

  bool has_better_twin(const Ridge& ridge, const Point& outward) const {
    constexpr double margin = 1e-6;
    const Tile& tile = surfaces_.tiles[ridge.tile];
    const double better = (ridge.outward - 2 * tile.normal).dot(outward);  // of the other facet
    return ridge.twin >= 0 && surfaces_.tiles[ridge.twin].on == tile.on &&
           surfaces_.tiles[ridge.twin].against == tile.against &&
           (better > margin ||
            (better >= -margin && surfaces_.tiles[ridge.twin].sheet < tile.sheet));
  }

  const ZonePairing& zone_;
  const Surfaces& surfaces_;
  const Prescribed& prescribed_;
  // Nodes, each with a sheet that a condition holds it against.
  std::set<std::array<int, 2>> pinned_;   ///< That of a corner.
  std::set<std::array<int, 2>> crossed_;  ///< That of an edge from there.
};

}  // namespace vhi::detail
