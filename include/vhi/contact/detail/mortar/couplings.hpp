#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/dual_basis.hpp"
#include "vhi/contact/detail/mortar/multiplier_choice.hpp"

namespace vhi::detail {

/// Sums a zone's blocks into one condition for each multiplier.
class CouplingAssembler {
 public:
  static void assemble(ZonePairing& zone, const Candidates& candidates) {
    CouplingAssembler assembler(zone, candidates);
    for (int b = 0; b < count(zone.blocks); ++b) assembler.add_block(b);
    std::vector<int> numbers(candidates.all.size(), -1);
    for (int k = 0; k < count(candidates.all); ++k) {
      const Sums& sums = assembler.sums_[k];
      if (!(sums.weight > least_weight * sums.spread)) continue;
      numbers[k] = count(zone.couplings);
      zone.couplings.push_back(assembler.finish(candidates.all[k], sums));
    }
    for (std::vector<int>& sources : zone.sources) {
      for (int& source : sources) source = source < 0 ? -1 : numbers[source];
    }
  }

 private:
  /// Parts of a facet of order 2 have negative weights, which could cancel the others.
  static constexpr double least_weight = 0.05;
  static constexpr double rounding = 1e-12;

  /// Factors by the sides of nodes. A few dozen at most, as a rule.
  struct Terms {
    std::vector<std::pair<int, double>> items;

    /// Equal sides summed, rounding dropped, and the whole scaled to the sum 1.
    std::vector<std::pair<int, double>> normalised() const {
      std::vector<std::pair<int, double>> sorted = items;
      std::ranges::sort(sorted);
      std::vector<std::pair<int, double>> result;
      double total = 0;
      for (const auto& [side, factor] : sorted) {
        if (result.empty() || result.back().first != side) result.emplace_back(side, 0);
        result.back().second += factor;
        total += factor;
      }
      std::erase_if(result, [&](const auto& item) {
        return std::abs(item.second) <= rounding * std::abs(total);
      });
      total = 0;
      for (const auto& item : result) total += item.second;
      for (auto& item : result) item.second /= total;
      return result;
    }
  };

  struct Sums {
    double weight = 0;
    double spread =
        0;  ///< The sum of the sizes of the weight's parts, which weighs the means below.
    std::array<Terms, 2> factors{};  ///< Of its own side and the other.
    std::array<Terms, 2> shares{};
    Point way = Point::Zero();
    Point own_way = Point::Zero();  ///< At its own node,
    std::vector<Point> ways{};      ///< and at all nodes of its facets.
    Point their_normal = Point::Zero();
    Point sight = Point::Zero();
    std::array<double, 2> curvature{};
    double own_turn = 0;
    double their_turn = 0;
    double blur = 0;
    double spacing = 0;
    int facet = -1;
    std::array<const Tile*, 2> tiles{};  ///< Those that cover most of it, on both sides.
    double facet_weight = 0;
  };

  CouplingAssembler(ZonePairing& zone, const Candidates& candidates)
      : zone_(zone),
        surfaces_(zone.surfaces()),
        candidates_(candidates),
        sums_(candidates.all.size()) {}

  void add_block(int b) {
    const MortarBlock& block = zone_.blocks[b];
    const Tile& tile = surfaces_.tiles[block.tile];
    const auto own = candidates_.of_block[b];
    std::vector<int>& sources = zone_.sources.emplace_back(own.size(), candidates_.adopters[b]);
    std::vector<int> active;
    for (int k = 0; k < count(own); ++k) {
      if (candidates_.all[own[k]].active) active.push_back(k);
    }
    if (active.empty() && candidates_.adopters[b] < 0) return;
    const DualBasis basis(tile, block, active);
    for (int i = 0; i < basis.size; ++i)
      add_function(block, basis, i,
                   sums_[active.empty() ? candidates_.adopters[b] : own[active[i]]]);
    for (const int k : active) sums_[own[k]].own_way = block.opposite[k].way;
    for (int k = 0; k < count(own) && !active.empty(); ++k) {
      const double* const shares = &basis.merged(0, k);
      sources[k] = own[active[std::max_element(shares, shares + basis.size) - shares]];
    }
  }

  void add_function(const MortarBlock& block, const DualBasis& basis, int i, Sums& sums) const {
    const Tile& tile = surfaces_.tiles[block.tile];
    const double weight = basis.test(i, block.weights.data());
    const double size = std::abs(weight);
    sums.weight += weight;
    sums.spread += size;
    if (size > sums.facet_weight) {
      sums.facet = block.facet;
      sums.tiles = {&tile, &surfaces_.tiles[surfaces_.tile_of[block.facet]]};
    }
    sums.facet_weight = std::max(sums.facet_weight, size);
    for (int k = 0; k < basis.nodes; ++k) {
      const double factor = basis.test(i, &block.mass(0, k));
      sums.factors[0].items.emplace_back(tile.sides[k], factor);
      sums.way += factor * block.opposite[k].way;
      sums.ways.push_back(block.opposite[k].way);
      const double share = std::max(basis.merged(i, k) * block.weights[k], 0.0);
      sums.shares[0].items.emplace_back(tile.sides[k], share);
      sums.their_normal += share * block.opposite[k].normal;
    }
    for (const MortarBlock::Column& column : block.columns) {
      sums.factors[1].items.emplace_back(column.side, basis.test(i, column.products.data()));
      double share = 0;
      for (int k = 0; k < basis.nodes; ++k) share += basis.merged(i, k) * column.shared[k];
      sums.shares[1].items.emplace_back(column.side, std::max(share, 0.0));
    }
    sums.sight += size * block.sight;
    sums.curvature[0] += size * tile.curvature;
    sums.curvature[1] += size * block.curvature;
    sums.own_turn = std::max(sums.own_turn, tile.turn);
    sums.their_turn = std::max(sums.their_turn, block.turn);
    sums.blur =
        std::max(sums.blur, blur_of(tile.size, tile.turn) + blur_of(block.size, block.turn));
    sums.spacing += size * std::min(tile.size, block.size);
  }

  /// A generous bound on how far a quadratic facet misses the circle or sphere through its nodes.
  double blur_of(double size, double turn) const {
    return size * std::pow(turn, 3) / (surfaces_.space->mesh().dimension() == 2 ? 200 : 10);
  }

  /// The difference between the two sides' normals in one direction, and how they curve in it.
  struct Tilt {
    Point difference;
    std::array<double, 2> curvature{};  ///< Of its own side and the other.
    std::array<double, 2> turn{};
  };

  /// Round a cylinder or a cone and along it, since it curves only in the first.
  std::array<Tilt, 2> tilts_of(const Surfaces::NodeSide& side, const Sums& sums) const {
    constexpr double straight = 0.1;  // a smaller share of the turn is the normals' error
    const Point difference = sums.their_normal / -sums.their_normal.norm() - side.normal;
    const Tile& rounder = *sums.tiles[sums.tiles[0]->turn < sums.tiles[1]->turn ? 1 : 0];
    Point along = cross(surfaces_.sides[rounder.sides[0]].normal, rounder.bending);
    if (along.norm() > 0) along /= along.norm();
    std::array<Tilt, 2> tilts{{{difference - difference.dot(along) * along,
                                sums.curvature,
                                {sums.own_turn, sums.their_turn}},
                               {difference.dot(along) * along}}};
    for (int k = 0; k < 2; ++k) {
      const double share = sums.tiles[k]->share_along(along);
      if (share < straight) continue;
      tilts[1].curvature[k] = share * tilts[0].curvature[k];
      tilts[1].turn[k] = share * tilts[0].turn[k];
    }
    return tilts;
  }

  /// The normal of the surfaces' common tangent plane, out of the multiplier's side. It is that of
  /// a flat surface if there is one, so that a body that may slide on it stays exactly free to.
  Point common_normal(const Candidate& candidate, const std::array<Tilt, 2>& tilts) const {
    constexpr double tilted = 0.1;
    constexpr double noise = 0.25;  // of the turn of the other side's facets
    const Surfaces::NodeSide& side = surfaces_.sides[candidate.name[0]];
    Point normal = side.normal;
    for (const auto& [difference, curvature, turn] : tilts) {
      const auto [own, theirs] = curvature;
      double share = 0;  // of the other side
      if (own + theirs > 0) {
        // Between surfaces that conform, the difference is only the error of their normals.
        const double certainty =
            theirs == 0 ? 1 : std::clamp(difference.norm() / (noise * turn[1]) - 1, 0.0, 1.0);
        share = certainty * own / (own + theirs);
      } else if (difference.norm() > tilted) {
        share = side.rim ? 1 : 0;  // an edge meets a face
      } else {
        share =
            surfaces_.sheets[candidate.name[1]].area >= surfaces_.sheets[side.sheet].area ? 1 : 0;
      }
      normal += share * difference;
    }
    return normal / normal.norm();
  }

  /// A node that stands in for others takes the mean of their distances. Some weigh negatively,
  /// which must not make the surfaces closer than they are anywhere. And one that lies further off
  /// than a small rotation could close, as on a nose, must not keep them apart where they are near.
  static double gap_along(const Point& normal, const Sums& sums) {
    constexpr double far = 0.1;  // of a facet
    const double own = normal.dot(sums.own_way);
    double least = infinity;
    double greatest = -infinity;
    for (const Point& way : sums.ways) {
      least = std::min(least, normal.dot(way));
      greatest = std::max(greatest, normal.dot(way));
    }
    const double mean = std::max(least, normal.dot(sums.way) / sums.weight);
    const double spacing = sums.spacing / sums.spread;
    return own < spacing && greatest > own + far * spacing ? std::min(mean, own) : mean;
  }

  /// A mean over facets would continue a surface beyond its end. That is harmless only if the two
  /// lie along each other, within the errors of their normals.
  static bool is_askew(const Surfaces::NodeSide& side, const std::array<Tilt, 2>& tilts) {
    constexpr double least_angle = 0.1;
    constexpr double error = 0.6;  // of a facet's turn
    return std::ranges::any_of(tilts, [&](const Tilt& tilt) {
      return tilt.difference.norm() >
             least_angle + error * (tilt.turn[1] + (side.rim ? tilt.turn[0] : 0));
    });
  }

  Coupling finish(const Candidate& candidate, const Sums& sums) const {
    const Surfaces::NodeSide& side = surfaces_.sides[candidate.name[0]];
    const Surfaces::Sheet& own = surfaces_.sheets[side.sheet];
    const Surfaces::Sheet& other = surfaces_.sheets[candidate.name[1]];
    const std::array<bool, 2> shown{own.on && other.against, other.on && own.against};
    const double sign = shown[0] ? 1 : -1;
    const std::array<Tilt, 2> tilts = tilts_of(side, sums);
    const Point normal = common_normal(candidate, tilts);
    const Point theirs = sums.their_normal / sums.their_normal.norm();
    Coupling coupling{.name = candidate.name,
                      .node = side.node,
                      .owns_node = candidate.owns_node,
                      .place = side.place,
                      .normal = sign * normal,
                      .sight = sums.sight / sums.sight.norm(),
                      .weight = sums.weight * side.flatness,
                      .spacing = sums.spacing / sums.spread,
                      .gap = gap_along(normal, sums),
                      .blur = sums.blur,
                      .near = candidate.distance <= candidate.spacing,
                      .curved = sums.curvature[0] + sums.curvature[1] > 0 ||
                                (side.normal + theirs).norm() > 1e-9};
    coupling.facet = sums.facet;
    coupling.at_rim = side.rim || std::ranges::any_of(sums.factors[1].items, [&](const auto& item) {
                        return surfaces_.sides[item.first].rim;
                      });
    coupling.askew = coupling.at_rim && is_askew(side, tilts);
    if (sums.curvature[0] > 0 && sums.curvature[1] > 0) coupling.twist = cross(theirs, side.normal);
    for (int k = 0; k < 2; ++k) {
      const double own_sign = k == 0 ? sign : -sign;
      for (const auto& [number, factor] : sums.factors[k].normalised()) {
        coupling.jump.push_back({surfaces_.sides[number].node, own_sign * factor});
        if (k == 0) coupling.own.push_back({surfaces_.sides[number].node, factor});
      }
      if (!shown[k]) continue;
      for (const auto& [number, share] : sums.shares[k].normalised())
        coupling.shares.push_back({number, share, own_sign});
    }
    merge_nodes(coupling.jump);
    return coupling;
  }

  /// A crack's tip lies on both sides.
  static void merge_nodes(std::vector<NodeFactor>& terms) {
    std::ranges::sort(terms, {}, &NodeFactor::node);
    for (int k = 1; k < count(terms); ++k) {
      if (terms[k].node == terms[k - 1].node)
        terms[k].factor += std::exchange(terms[k - 1].factor, 0);
    }
    std::erase_if(terms, [](const NodeFactor& term) { return std::abs(term.factor) <= rounding; });
  }

  ZonePairing& zone_;
  const Surfaces& surfaces_;
  const Candidates& candidates_;
  std::vector<Sums> sums_;
};

}  // namespace vhi::detail
