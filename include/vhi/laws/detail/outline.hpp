#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/laws/detail/graph.hpp"

namespace vhi::detail {

/// Where a graph ∂j rises and falls: its knots and its smooth extremes, between which it is
/// monotone.
class Outline {
 public:
  /// The graph must outlive it, and its envelopes.
  explicit Outline(const Graph& graph) : graph_(graph), marks_(graph.knots()) {
    if (graph.piecewise_linear()) return;
    search_round(0);
  }

  /// The nearest admissible point, or the knot that is within `slack` of it.
  double snapped(double z, double slack) const {
    for (const Mark& knot : graph_.knots()) {
      if (std::abs(z - knot.at) <= slack) return knot.at;
    }
    return std::clamp(z, graph_.lower(), graph_.upper());
  }

  /// The steepest fall of a monotone stretch on the way between two admissible points. Infinite if
  /// the way leads over a downward jump, or from one to its weaker side.
  double steepest_fall(double from, double to) const {
    if (from == to) return 0;
    const Mark start = mark_at(from);
    if (start.left > start.right && stronger_side(start) != (to > from ? start.right : start.left))
      return infinity;
    const Mark end = mark_at(std::max(from, to));
    Mark last = mark_at(std::min(from, to));
    double steepest = 0;
    for (const auto& [at, slope] : falls_) {
      if (last.at < at && at < end.at) steepest = std::max(steepest, slope);
    }
    for (const Mark& mark : marks_) {
      if (mark.at <= last.at || mark.at >= end.at) continue;
      if (mark.left > mark.right) return infinity;
      steepest = std::max(steepest, (last.right - mark.left) / (mark.at - last.at));
      last = mark;
    }
    return std::max(steepest, (last.right - end.left) / (end.at - last.at));
  }

  /// Whether z is on a downward jump between two forces of one size, and so on neither branch.
  bool on_ridge(double z) const {
    const Mark mark = mark_at(z);
    return mark.left > mark.right && mark.left == -mark.right;
  }

  /// The monotone graph that follows ∂j from the anchor in both directions, but stays level where
  /// ∂j falls, until ∂j has caught up. Its potential is convex, lies above j, and touches it at the
  /// anchor.
  ///
  /// An anchor on a downward jump counts to the stronger side. With `hold`, it has all forces in
  /// between.
  Term envelope(double anchor, bool hold) const {
    Mark start = mark_at(anchor);
    if (start.left > start.right) {
      std::swap(start.left, start.right);
      if (!hold) start.left = start.right = stronger_side(start);
    }
    // The search sees only some waves of a ripple, so it is repeated round the anchor.
    std::shared_ptr<const Outline> outline(std::shared_ptr<void>(), this);
    if (count(marks_) > count(graph_.knots()) + most_plain_extremes) {
      const auto local = share<Outline>(*this);
      local->search_round(anchor);
      outline = local;
    }
    Term term{.value = [](double) { return not_a_number; },
              .derivative = [outline, start](double z) { return outline->envelope_at(start, z); },
              .thread_safe = graph_.thread_safe};
    for (const Mark& knot : graph_.knots()) term.kinks.push_back(knot.at);
    if (std::ranges::all_of(graph_.terms(),
                            [](const Term& part) { return !!part.second_derivative; })) {
      term.second_derivative = [outline, start](double z) {
        const Graph& graph = outline->graph_;
        return outline->envelope_at(start, z) == graph.derivative(z)
                   ? std::max(0.0, graph.curvature_of_terms(z))
                   : 0;
      };
    }
    return term;
  }

 private:
  using Mark = Graph::Knot;
  /// The slope with which ∂j falls between two samples.
  struct Fall {
    double at;
    double slope;
  };

  /// The search for extremes looks this near to an end of a piece and this far, in steps of this
  /// ratio.
  static constexpr double nearest = 1e-15;
  static constexpr double farthest = 1e15;
  static constexpr double sample_ratio = 1.2;

  static constexpr int most_plain_extremes = 4;

  static double stronger_side(const Mark& mark) {
    return std::abs(mark.left) >= std::abs(mark.right) ? mark.left : mark.right;
  }

  Mark mark_at(double z) const {
    for (const Mark& mark : marks_) {
      if (mark.at == z) return mark;
    }
    const double force = graph_.derivative(z);
    return {z, force, force};
  }

  double envelope_at(const Mark& start, double z) const {
    const bool ahead = z > start.at;
    const double own = graph_.derivative(z);
    double force = ahead ? std::max(own, start.right) : std::min(own, start.left);
    for (const Mark& mark : marks_) {
      if (start.at < mark.at && mark.at < z) force = std::max({force, mark.left, mark.right});
      if (z < mark.at && mark.at < start.at) force = std::min({force, mark.left, mark.right});
    }
    return force;
  }

  /// The search strays far beyond what a user had in mind.
  bool is_defined(double z) const {
    try {
      return std::isfinite(graph_.derivative(z));
    } catch (const std::exception&) {
      return false;
    }
  }

  void search_round(double centre) {
    const std::vector<Mark>& knots = graph_.knots();
    for (int k = 0; k <= count(knots); ++k) {
      const double low = k == 0 ? graph_.lower() : knots[k - 1].at;
      const double high = k == count(knots) ? graph_.upper() : knots[k].at;
      add_extremes(samples_between(low, centre, high));
    }
    std::sort(marks_.begin(), marks_.end(),
              [](const Mark& a, const Mark& b) { return a.at < b.at; });
  }

  /// At all scales round the ends of a piece, and round one more point.
  std::vector<double> samples_between(double low, double middle, double high) const {
    std::vector<double> samples;
    for (const double centre : {low, middle, high}) {
      for (double away = std::max(nearest, 1e-6 * std::abs(centre)); away < farthest;
           away *= sample_ratio) {
        for (const double z : {centre - away, centre + away}) {
          if (low < z && z < high && is_defined(z)) samples.push_back(z);
        }
      }
    }
    std::sort(samples.begin(), samples.end());
    return samples;
  }

  void add_extremes(const std::vector<double>& samples) {
    constexpr double rounding = 1e-12;
    if (samples.empty()) return;
    double sense = 0;  // 1 while ∂j rises, and −1 while it falls
    double level = graph_.derivative(samples[0]);
    int reached = 0;
    for (int k = 1; k < count(samples); ++k) {
      const double force = graph_.derivative(samples[k]);
      if (!(std::abs(force - level) > rounding * std::abs(level))) continue;
      if (sense * (force - level) < 0) add_extreme(samples[reached - 1], samples[k], sense);
      sense = force > level ? 1 : -1;
      const double width = samples[k] - samples[reached];
      if (sense < 0) falls_.push_back({samples[k] - width / 2, (level - force) / width});
      level = force;
      reached = k;
    }
  }

  /// By ternary search.
  void add_extreme(double low, double high, double sense) {
    constexpr int rounds = 60;
    for (int round = 0; round < rounds; ++round) {
      const double third = (high - low) / 3;
      if (sense * graph_.derivative(low + third) < sense * graph_.derivative(high - third)) {
        low += third;
      } else {
        high -= third;
      }
    }
    marks_.push_back(mark_at((low + high) / 2));
  }

  const Graph& graph_;
  std::vector<Mark> marks_;
  std::vector<Fall> falls_;
};

}  // namespace vhi::detail
