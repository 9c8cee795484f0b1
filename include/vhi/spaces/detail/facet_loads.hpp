#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "vhi/spaces/detail/patch.hpp"

namespace vhi::detail {

/// ∫ f φ over facets, by Gauss's rule.
///
/// A second rule, with points at the rim and other weights, shows where f jumps or is singular.
/// There the facet is bisected. Neither rule evaluates f on the rim itself, where it may be
/// infinite.
class FacetIntegrator {
 public:
  using Density = FunctionRef<Point(const FacetPoint&)>;
  using Loads = std::vector<Point>;  ///< For each node of the facet.

  explicit FacetIntegrator(const AnySpace& space)
      : space_(space),
        mesh_(space.mesh()),
        d_(mesh_.dimension() - 1),
        gauss_(simplex_rule(d_, d_ == 1 ? 9
                                : mesh_.is_simplicial() && space.order() == 1
                                    ? 4
                                    : 2 * space.order() + 3)),
        rim_(rim_rule(d_)) {}

  /// A `uniform` f is a constant plus a multiple of the normal.
  Loads integrate(int facet, Density f, bool uniform) {
    Patch patch(space_, facet);
    Loads loads(patch.nodes.size(), Point::Zero());
    if (uniform) {
      patch.integrate(patch.rule(patch.exact_degree()),
                      [&](const FacetPoint& point, double measure) {
                        const Point force = measure * space_.girth(point.position) * f(point);
                        for (int i = 0; i < count(loads); ++i) loads[i] += point.shapes[i] * force;
                      });
      return loads;
    }
    if (coarsest_ == 0)
      coarsest_ = std::pow(std::pow(mesh_.measure(), 1.0 / (d_ + 1)) / fewest_pieces(), d_);
    for (int panel = 0; panel < patch.panels(); ++panel) {
      Job job{patch, panel, mesh_.facet_measure(facet) / patch.panels(), f, loads};
      add(job, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, 0);
      unsettled_ += job.last_change.norm();
    }
    return loads;
  }

  /// False if the last bisections still changed the total of the facets so far.
  bool settled() const { return unsettled_ <= (d_ == 1 ? 1e-3 : 3e-2) * total_; }

 private:
  using Piece = std::array<std::array<double, 3>, 3>;  ///< Its corners, in barycentric coordinates.
  struct Job {
    Patch& patch;
    int panel;
    double measure;  ///< Of the panel, roughly.
    Density f;
    Loads& loads;
    double scale = 0;  ///< ∫ |f| over the facet, as far as it is known.
    int pieces = 0;
    Point last_change = Point::Zero();  ///< What the last bisections have added to ∫ f.
  };

  /// The error that a piece may have, as a share of the facet's load. In a triangle a jump is a
  /// line, which ever more pieces meet, so the depth is less.
  double tolerance() const { return d_ == 1 ? 1e-9 : 1e-5; }
  int most_bisections() const { return d_ == 1 ? 36 : 12; }
  static constexpr int last_bisections = 4;
  /// Across the body. Where f seems to vanish, a narrow patch of load is looked for this finely.
  int fewest_pieces() const { return d_ == 1 ? 128 : 32; }
  static constexpr int deepest_search = 8;
  /// Bounds the work on a function that is rough all over.
  static constexpr int most_pieces = 2000;
  /// How far the second rule keeps from the rim: a share of the facet, but at most one of the
  /// piece.
  static constexpr double inset = 1e-10;
  static constexpr double most_inset = 0.25;
  /// Beside a singularity the inset spoils the comparison, so a piece this deep needs only this
  /// accuracy, as a share of its own load.
  static constexpr int deep = 16;
  static constexpr double deep_tolerance = 1e-4;

  /// Lobatto's rule of degree 5, or on a triangle the rule of degree 3 with corners and midpoints.
  static Rule rim_rule(int dimension) {
    if (dimension == 1) return lobatto_rule(3);
    Rule rule{{{1.0 / 3, 1.0 / 3, 1.0 / 3}, 9.0 / 20}};
    for (int k = 0; k < 3; ++k) {
      rule.push_back({{0, 0, 0}, 1.0 / 20});
      rule.back().at[k] = 1;
      rule.push_back({{0.5, 0.5, 0.5}, 2.0 / 15});
      rule.back().at[k] = 0;
    }
    return rule;
  }

  /// A point of a piece, moved towards the piece's centre by a share.
  RulePoint place(const Piece& piece, const RulePoint& point, double share) const {
    RulePoint placed{{}, point.weight};
    for (int a = 0; a <= d_; ++a) {
      for (int k = 0; k <= d_; ++k)
        placed.at[a] += (point.at[k] + share * (1.0 / (d_ + 1) - point.at[k])) * piece[k][a];
    }
    return placed;
  }

  void add(Job& job, const Piece& piece, int depth) {
    Loads part(job.loads.size(), Point::Zero());
    const auto force_at = [&](const FacetPoint& point, double weight) {
      return std::ldexp(weight, -depth) * point.density * space_.girth(point.position) *
             job.f(point);
    };
    Point sum = Point::Zero();
    double size = 0;
    for (const RulePoint& point : gauss_) {
      const FacetPoint& at = job.patch.at(job.panel, place(piece, point, 0).at);
      const Point force = force_at(at, point.weight);
      for (int i = 0; i < count(part); ++i) part[i] += at.shapes[i] * force;
      sum += force;
      size += force.norm();
    }
    const double share = std::min(std::ldexp(inset, depth / d_), most_inset);
    Point difference = sum;
    for (const RulePoint& point : rim_)
      difference -= force_at(job.patch.at(job.panel, place(piece, point, share).at), point.weight);
    job.scale = std::max(job.scale, size);
    const int late = most_bisections() - last_bisections;
    if (depth == late) job.last_change -= sum;
    const bool searched =
        size > 0 || std::ldexp(job.measure, -depth) <= coarsest_ || depth >= deepest_search;
    const bool resolved =
        searched &&
        difference.norm() <= tolerance() * job.scale + (depth >= deep ? deep_tolerance * size : 0);
    if (resolved || depth == most_bisections() || ++job.pieces > most_pieces) {
      if (depth >= late) job.last_change += sum;
      total_ += size;
      if (!resolved && job.pieces > most_pieces) unsettled_ += std::min(difference.norm(), size);
      for (int i = 0; i < count(part); ++i) job.loads[i] += part[i];
      return;
    }
    // Newest-vertex bisection: the edge between the first two corners is halved.
    std::array<double, 3> middle{};
    for (int a = 0; a < 3; ++a) middle[a] = (piece[0][a] + piece[1][a]) / 2;
    for (int k = 0; k < 2; ++k)
      add(job, d_ == 1 ? Piece{piece[k], middle} : Piece{piece[k], piece[2], middle}, depth + 1);
  }

  const AnySpace& space_;
  const Mesh& mesh_;
  int d_;
  Rule gauss_;
  Rule rim_;
  double coarsest_ = 0;  ///< The measure of a piece on which f may be taken to vanish.
  double total_ = 0;     ///< ∫ |f|.
  double unsettled_ = 0;
};

}  // namespace vhi::detail
