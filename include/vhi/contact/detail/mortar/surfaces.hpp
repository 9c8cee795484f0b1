#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/tile.hpp"
#include "vhi/mesh/detail/chords.hpp"

namespace vhi::detail {

/// The two surfaces of a zone with a counterpart, as they are before anything moves.
class Surfaces {
 public:
  /// A node, with those of its facets that stand for one smooth surface.
  struct NodeSide {
    int node;
    Point place;  ///< On that surface.
    Point normal = Point::Zero();
    double area = 0;
    double flatness =
        1;  ///< With this factor on its area, a uniform pressure gives the consistent force.
    bool rim = false;  ///< The surface ends there.
    bool on = false;
    int sheet = 0;
  };

  /// Facets that join smoothly.
  struct Sheet {
    int piece = 0;
    bool on = false;
    bool against = false;
    bool held = true;    ///< Its normal displacement is prescribed everywhere.
    bool exact = false;  ///< It has taken its true shape.
    int tiles = 0;
    double area = 0;
    double log_modulus = 0;  ///< Means over its facets.
    double log_size = 0;
  };

  Surfaces(std::shared_ptr<const AnySpace> of, const ContactZone& zone,
           const Prescribed& prescribed, FunctionRef<double(int cell)> modulus)
      : space(std::move(of)),
        tile_of(space->mesh().boundary_facet_count(), -1),
        wears_(static_cast<bool>(zone.contact.wear)) {
    const Chords chords(space->mesh(), zone.contact.corner_angle);
    for (const bool on : {true, false}) {
      for (const int f : on ? zone.facets : zone.opposite_facets) {
        if (!is_surface(*space, f)) continue;
        if (tile_of[f] < 0) {
          tile_of[f] = count(tiles);
          tiles.emplace_back(*space, f, chords);
        }
        (on ? tiles[tile_of[f]].on : tiles[tile_of[f]].against) = true;
      }
    }
    join_tiles(chords);
    measure_sides();
    measure_sheets(prescribed, modulus);
  }

  /// Whether the first of two facets that face each other carries their multipliers. At most one
  /// does.
  ///
  /// A stiff or prescribed side would force the other to follow its finer mesh, and the pressure
  /// would oscillate. A far coarser side would resolve little.
  bool carries(const Tile& tile, const Tile& other) const {
    // Within one sheet, any direction that no usual face contains will do.
    if (tile.sheet == other.sheet)
      return tile.on && tile.against && Point(0.37, 0.53, 0.76).dot(tile.normal - other.normal) > 0;
    return carries(tile.sheet, other.sheet);
  }

  bool carries(int sheet, int other) const {
    const Sheet& a = sheets[sheet];
    const Sheet& b = sheets[other];
    const bool forward = a.on && b.against;
    const bool backward = b.on && a.against;
    if (!forward && !backward) return false;
    if (wears_) return forward;  // the wear stays with the nodes that carry it
    if (a.held != b.held) return b.held;
    const double stiffer = (a.log_modulus - b.log_modulus) / std::log(decisive_ratio);
    const double coarser = (a.log_size - b.log_size) / std::log(decisive_ratio);
    if (std::abs(stiffer) > 1 && std::abs(coarser) < 2) return stiffer < 0;
    if (std::abs(coarser) > 1) return coarser < 0;
    if (forward != backward) return forward;
    return std::abs(coarser) > 1e-6 ? coarser < 0 : sheet < other;
  }

  /// Takes a sheet's true shape for the one that its facets suggest. That is given by the normal
  /// and the closest point for any point nearby.
  void reshape(int sheet, FunctionRef<Point(const Point&)> normal,
               FunctionRef<Point(const Point&)> closest) {
    sheets[sheet].exact = true;
    for (NodeSide& side : sides) {
      if (side.sheet != sheet) continue;
      side.place = closest(side.place);
      side.normal = normal(side.place);
    }
    for (Tile& tile : tiles) {
      if (tile.sheet != sheet) continue;
      for (Chart& chart : tile.smooth)
        chart = Chart(space->mesh().dimension(),
                      [&](double s, double t) { return closest(chart({s, t})); });
      for (int k = 0; k < count(tile.sides); ++k) tile.places[k] = sides[tile.sides[k]].place;
      measure_curvature(tile);
    }
  }

  std::shared_ptr<const AnySpace> space;
  std::vector<int> tile_of;  ///< For each boundary facet, or -1.
  std::vector<Tile> tiles;
  std::vector<NodeSide> sides;  ///< In the order of their nodes.
  std::vector<Sheet> sheets;

 private:
  /// A little over 4, so that no usual ratio lies on it.
  static constexpr double decisive_ratio = 4.2;

  bool wears_;

  void join_tiles(const Chords& chords) {
    const Lists at_node =
        invert(count(tiles), space->size(), [&](int t) { return tiles[t].nodes; });
    const Lists all_at_node =
        invert(count(tile_of), space->size(), [&](int f) { return space->facet_nodes(f); });
    DisjointSets joined(count(tiles));
    for (Tile& tile : tiles) tile.sides.resize(tile.nodes.size());
    for (int node = 0; node < at_node.size(); ++node) {
      const auto star = at_node[node];
      if (star.empty()) continue;
      DisjointSets alike(count(star));
      for (int k = 0; k < count(star); ++k) {
        for (int l = 0; l < k; ++l) {
          const Tile& a = tiles[star[k]];
          const Tile& b = tiles[star[l]];
          if (!chords.alike(a.facet, b.facet) || a.on != b.on || a.against != b.against) continue;
          alike.join(k, l);
          joined.join(star[k], star[l]);
        }
      }
      add_sides(node, star, alike, count(all_at_node[node]));
    }
    for (int t = 0; t < count(tiles); ++t) {
      tiles[t].sheet = joined.root(t) == t ? count(sheets) : tiles[joined.root(t)].sheet;
      if (joined.root(t) == t) sheets.push_back({.on = tiles[t].on, .against = tiles[t].against});
    }
    for (Tile& tile : tiles) {
      const int corners = count(space->mesh().facet(tile.facet));
      for (int k = 0; corners > 2 && k < corners; ++k) {
        const int next = tile.sides[(k + 1) % corners];
        const auto continues = [&](int t) {
          return &tiles[t] != &tile && std::ranges::count(tiles[t].sides, next) > 0;
        };
        tile.rim_edges.push_back(std::ranges::none_of(at_node[tile.nodes[k]], continues) ? 1 : 0);
      }
    }
  }

  void add_sides(int node, std::span<const int> star, DisjointSets& alike, int all_facets) {
    for (int root = 0; root < count(star); ++root) {
      if (alike.root(root) != root) continue;
      int members = 0;
      for (int k = root; k < count(star); ++k) {
        if (alike.root(k) != root) continue;
        Tile& tile = tiles[star[k]];
        const auto place = std::ranges::find(tile.nodes, node) - tile.nodes.begin();
        if (members++ == 0)
          sides.push_back({.node = node, .place = tile.places[place], .on = tile.on});
        tile.sides[place] = count(sides) - 1;
      }
      sides.back().rim = members < all_facets;
    }
  }

  void measure_sides() {
    std::vector<double> sections(sides.size(), 0.0);
    for (Tile& tile : tiles) {
      Patch patch(*space, tile.facet);
      const std::vector<NodeShare> shares = law_shares(*space, tile.facet, patch);
      const std::vector<NodeShare> flat =
          space->revolved ? node_shares(*space, patch, true) : shares;
      for (int k = 0; k < count(shares); ++k) {
        sides[tile.sides[k]].area += shares[k].weight;
        sides[tile.sides[k]].normal += flat[k].area;
        sections[tile.sides[k]] += flat[k].weight;
        tile.area += shares[k].weight;
      }
    }
    for (int k = 0; k < count(sides); ++k) {
      sides[k].flatness = sides[k].normal.norm() / sections[k];
      if (!(sides[k].flatness > 1e-8))
        fail("the surface has no normal at ", describe(sides[k].place), "; lower its corner angle");
      sides[k].normal /= sides[k].normal.norm();
    }
    for (Tile& tile : tiles) measure_curvature(tile);
  }

  /// In the direction in which the normal turns.
  void measure_curvature(Tile& tile) const {
    constexpr double rounding = 1e-9;
    double squares = 0;
    double products = 0;
    tile.turn = tile.roundness = 0;
    for (const int side : tile.sides) {
      const Point change = sides[side].normal - tile.normal;
      tile.turn = std::max(tile.turn, 2 * change.norm());
      squares += change.dot(change);
      products += std::abs(change.dot(sides[side].place - tile.centre));
    }
    if (tile.turn < rounding) tile.turn = 0;
    if (tile.turn == 0) return;
    tile.curvature = squares / std::max(products, 0.02 * tile.turn * tile.size);
    double widest = 0;
    for (const int side : tile.sides) {
      for (const int other : tile.sides) {
        const Point change = sides[side].normal - sides[other].normal;
        if (change.norm() > widest) tile.bending = change / change.norm();
        widest = std::max(widest, change.norm());
      }
    }
    const Point across = cross(sides[tile.sides[0]].normal, tile.bending);
    for (const int side : tile.sides)
      tile.roundness = std::max(
          tile.roundness,
          std::abs(across.dot(sides[side].normal - sides[tile.sides[0]].normal)) / tile.turn);
  }

  void measure_sheets(const Prescribed& prescribed, FunctionRef<double(int cell)> modulus) {
    const Mesh& mesh = space->mesh();
    DisjointSets pieces(mesh.node_count());
    for (int c = 0; c < mesh.cell_count(); ++c) {
      for (const int node : mesh.cell(c)) pieces.join(node, mesh.cell(c)[0]);
    }
    for (const Tile& tile : tiles) {
      Sheet& sheet = sheets[tile.sheet];
      sheet.piece = pieces.root(mesh.facet(tile.facet)[0]);
      sheet.area += tile.area;
      for (const int side : tile.sides) sides[side].sheet = tile.sheet;
      ++sheet.tiles;
      sheet.log_modulus +=
          (std::log(modulus(mesh.facet_cell(tile.facet))) - sheet.log_modulus) / sheet.tiles;
      sheet.log_size += (std::log(tile.size) - sheet.log_size) / sheet.tiles;
      for (const int node : tile.nodes)
        sheet.held = sheet.held && is_held(prescribed, node, tile.normal, mesh.dimension());
    }
  }
};

}  // namespace vhi::detail
