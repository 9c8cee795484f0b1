#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "vhi/detail/lists.hpp"
#include "vhi/mesh/detail/select.hpp"
#include "vhi/spaces/detail/mapped_space.hpp"

namespace vhi::detail {

/// A rule with positive weights for the cells of a region, with at most one point for each node.
///
/// On quadratic elements, ∫ φ vanishes at the corners of triangles, and is negative at those of
/// tetrahedra. Such a node hands its integral to the nodes in the middles of its edges or faces. So
/// a point's value is a combination z = Σ cᵢ uᵢ with Σ cᵢ = 1, and Σ weight × z = ∫ u exactly.
///
/// On straight triangles, z is the value at an edge's middle (Brezzi, Hager and Raviart). On
/// straight tetrahedra, z = 1.2 u_middle − 0.1 (u_a + u_b), with a sixth of each cell as its
/// weight.
class LumpedRule {
 public:
  struct Term {
    int node;
    double factor;
  };

  /// What one cell adds to the weight of a node's point.
  struct Part {
    int cell;
    int node;
    double weight;
  };

  LumpedRule(const MappedSpace& space, const Region& cells) : space_(space) {
    constexpr double least_weight = 0.5;  // of ∫ φ², which the nodes of a quadrilateral exceed
    std::vector<double> squares(space.size(), 0.0);
    weights_ = squares;
    CellSamples samples;
    for (int k = 0; k < cells.size(); ++k) {
      space.sample(cells[k], space.revolved ? revolved_degree : MappedSpace::for_stiffness,
                   samples);
      const auto nodes = space.cell_nodes(cells[k]);
      for (int i = 0; i < count(nodes); ++i) {
        double integral = 0;
        for (int q = 0; q < samples.size(); ++q) {
          integral += samples.weights[q] * samples.value(q, i);
          squares[nodes[i]] += samples.weights[q] * samples.value(q, i) * samples.value(q, i);
        }
        integrals_.push_back(integral);
        nodes_.push_back(nodes[i]);
        weights_[nodes[i]] += integral;
      }
    }
    for (int node = 0; node < space.size(); ++node) {
      if (!(weights_[node] > least_weight * squares[node])) weights_[node] = 0;
    }
    for (int k = 0, first = 0; k < cells.size(); first += count(space.cell_nodes(cells[k++])))
      hand_over(cells[k], first);
  }

  /// For a field with a value at each node of each cell: the share of its integral that each node's
  /// point carries.
  std::vector<Point> integrate(std::span<const Point> values) const {
    std::vector<Point> sums(space_.size(), Point::Zero());
    for (int k = 0; k < count(nodes_); ++k) {
      if (weights_[nodes_[k]] > 0) sums[nodes_[k]] += integrals_[k] * values[k];
    }
    for (const Share& share : shares_) sums[share.to] += share.integral * values[share.from];
    return sums;
  }

  const std::vector<Part>& parts() const { return parts_; }

  /// Visits the points in the order of their own nodes. The first term is that node's, and no other
  /// point has it.
  void for_points(FunctionRef<void(double weight, std::span<const Term>)> visit) const {
    const Lists received =
        invert(count(shares_), space_.size(), [&](int k) { return std::span(&shares_[k].to, 1); });
    std::vector<Term> terms;
    for (int node = 0; node < space_.size(); ++node) {
      if (weights_[node] == 0) continue;
      terms.assign(1, {node, weights_[node]});
      double weight = weights_[node];
      for (const int k : received[node]) {
        const Share& share = shares_[k];
        auto term = std::ranges::find(terms, nodes_[share.from], &Term::node);
        if (term == terms.end()) term = terms.insert(term, {nodes_[share.from], 0});
        term->factor += share.integral;
        weight += share.integral;
      }
      if (!(weight > 0))
        fail("the node at ", describe(space_.position(node)),
             " stands for no volume of its cells, which are too distorted to carry a law");
      for (Term& term : terms) term.factor /= weight;
      visit(weight, terms);
    }
  }

 private:
  static constexpr int revolved_degree = 5;  ///< That of the loads, which have the girth too.

  struct Share {
    int from;  ///< A place in `nodes_`.
    int to;    ///< A node.
    double integral;
  };

  /// Divides the integral of each node without a weight among the nearest that have one.
  void hand_over(int cell, int first) {
    constexpr double rounding = 1e-11;
    const auto nodes = space_.cell_nodes(cell);
    const auto integrals = std::span(integrals_).subspan(first, nodes.size());
    const double greatest = std::ranges::max(integrals);
    std::vector<int> ranks(nodes.size());
    std::vector<double> carried(integrals.begin(), integrals.end());
    for (int i = 0; i < count(nodes); ++i) {
      if (weights_[nodes[i]] > 0 || std::abs(integrals[i]) <= rounding * greatest) continue;
      // First those that have all of its corners, and among them an edge before a face.
      constexpr int per_missing = 16;
      constexpr int excluded = 1 << 10;
      const unsigned own = space_.corners_of(cell, i);
      for (int j = 0; j < count(nodes); ++j) {
        const unsigned other = space_.corners_of(cell, j);
        const bool takes = weights_[nodes[j]] > 0 && integrals[j] > rounding * greatest;
        ranks[j] =
            takes ? per_missing * std::popcount(own & ~other) + std::popcount(other) : excluded;
      }
      const int best = std::ranges::min(ranks);
      if (best == excluded) continue;
      double total = 0;
      for (int j = 0; j < count(nodes); ++j) total += ranks[j] == best ? integrals[j] : 0;
      for (int j = 0; j < count(nodes); ++j) {
        if (ranks[j] != best) continue;
        shares_.push_back({first + i, nodes[j], integrals[i] * integrals[j] / total});
        carried[j] += shares_.back().integral;
      }
    }
    for (int j = 0; j < count(nodes); ++j) {
      if (weights_[nodes[j]] > 0) parts_.push_back({cell, nodes[j], carried[j]});
    }
  }

  const MappedSpace& space_;
  std::vector<double> weights_;    ///< For each node, its ∫ φ, or zero if it has no point.
  std::vector<int> nodes_;         ///< Those of each cell, one cell after the other.
  std::vector<double> integrals_;  ///< Their ∫ φ over that cell.
  std::vector<Share> shares_;
  std::vector<Part> parts_;
};

}  // namespace vhi::detail
