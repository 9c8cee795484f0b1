#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/core/detail/message.hpp"
#include "vhi/core/detail/to_law.hpp"
#include "vhi/laws/detail/increasing_root.hpp"
#include "vhi/laws/detail/term.hpp"

namespace vhi::detail {

/// A sum of terms on an interval. The proximal map of a sum is not the composition of the maps, so
/// it is solved on the summed graph: p + t ∂j(p) ∋ y.
class Graph final : public LawModel {
 public:
  struct Prox {
    double point;
    double slope;
  };

  /// A kink or a bound, with the one-sided derivatives there.
  struct Knot {
    double at;
    double left;
    double right;
  };

  Graph(std::vector<Term> terms, double lower, double upper)
      : terms_(std::move(terms)), lower_(lower), upper_(upper) {
    require(lower <= upper && lower < infinity && upper > -infinity,
            "the bounds admit no value: the lower is ", lower, " and the upper ", upper);
    thread_safe = std::ranges::all_of(terms_, &Term::thread_safe);
    linear_ = std::ranges::all_of(terms_, &Term::piecewise_linear);
    find_knots();
    find_softening();
  }

  const std::vector<Term>& terms() const { return terms_; }
  double lower() const { return lower_; }
  double upper() const { return upper_; }
  const std::vector<Knot>& knots() const { return knots_; }
  bool piecewise_linear() const { return linear_; }
  bool has_closed_form() const {
    return terms_.size() == 1 && terms_[0].prox && lower_ == -infinity && upper_ == infinity;
  }

  double value(double z) const {
    double sum = 0;
    for (const Term& term : terms_) sum += term.value(z);
    return sum;
  }

  double derivative(double z) const {
    double sum = 0;
    for (const Term& term : terms_) sum += term.derivative(z);
    return sum;
  }

  double curvature_of_terms(double z) const {
    double sum = 0;
    for (const Term& term : terms_) sum += term.second_derivative(z);
    return sum;
  }

  /// The limits of j' from the left and from the right; infinite at a bound.
  std::pair<double, double> limits(double z) const {
    return {z <= lower_ ? -infinity : derivative(beside(z, -1)),
            z >= upper_ ? infinity : derivative(beside(z, 1))};
  }

  /// Of all local minimisers (there is one if tα < 1), the lowest, or the nearest to a given point.
  Prox prox(double y, double t, std::optional<double> near = {}) const {
    if (has_closed_form()) return closed_form(y, t);
    Prox best{not_a_number, 1};
    const auto offer = [&](Prox candidate) {
      const auto cost = [&](double p) {
        return near ? std::abs(p - *near) : t * value(p) + (p - y) * (p - y) / 2;
      };
      if (std::isnan(best.point) || cost(candidate.point) < cost(best.point)) best = candidate;
    };
    double from = -infinity;  // where p + t j'(p) leaves the previous knot
    for (int k = 0; k <= count(knots_); ++k) {
      const bool last = k == count(knots_);
      const double to = last ? infinity : knots_[k].at + t * knots_[k].left;
      if (from < y && y < to) offer(on_piece(k, y, t));
      if (last) break;
      const Knot& knot = knots_[k];
      from = knot.at + t * knot.right;
      if (to <= y && y <= from) {
        offer({knot.at, knot.left < knot.right ? 0 : 1 / (1 + t * curvature(k + 1, knot.at, t))});
      }
    }
    return best;
  }

  void prox(int /*size*/, const double* y, double t, double* p, double* slope) const override {
    const Prox result = prox(*y, t);
    *p = result.point;
    if (slope != nullptr) *slope = result.slope;
  }

  void prox_near(int /*size*/, const double* z, const double* y, double t, double* p,
                 double* slope) const override {
    const Prox result = prox(*y, t, *z);
    *p = result.point;
    *slope = result.slope;
  }

  const LawModel* profile() const override { return this; }

  bool accepts(int size) const override { return size == 1; }

  double value(int /*size*/, const double* z, double slack) const override {
    const double nearest = std::clamp(*z, lower_, upper_);
    return std::abs(nearest - *z) <= slack ? value(nearest) : infinity;
  }

 private:
  /// A few rounding errors away, so that a user's branch test falls on the intended side.
  static double beside(double z, int side) {
    return z + side * std::max(4 * epsilon * std::abs(z), 1e-150);
  }

  void find_knots() {
    std::vector<double> points;
    for (const double bound : {lower_, upper_}) {
      if (std::isfinite(bound)) points.push_back(bound);
    }
    for (const Term& term : terms_) {
      for (const double kink : term.kinks) {
        require(std::isfinite(kink), "a law has a kink at ", kink);
        if (lower_ < kink && kink < upper_) points.push_back(kink);
      }
    }
    std::ranges::sort(points);
    points.erase(std::unique(points.begin(), points.end()), points.end());
    for (const double z : points) {
      auto [left, right] = limits(z);
      require(!std::isnan(left) && !std::isnan(right), "a law's derivative is NaN beside ", z);
      knots_.push_back({z, left, right});
    }
    close_rounding_gaps();
    for (int k = 0; linear_ && k <= count(knots_); ++k) {
      const auto [a, b] = ends(k);
      slopes_.push_back(a < b ? curvature_of_terms(inside(a, b)) : 0);
    }
  }

  /// Where the graph only bends, its two limits differ by rounding, which is not a jump.
  void close_rounding_gaps() {
    for (int k = 0; k < count(knots_); ++k) {
      Knot& knot = knots_[k];
      if (!std::isfinite(knot.right - knot.left)) continue;
      const double reach = std::max(1e-11 * std::abs(knot.at), 1e-140);
      const double drift = std::abs(derivative(knot.at - reach) - knot.left) +
                           std::abs(derivative(knot.at + reach) - knot.right);
      if (std::abs(knot.right - knot.left) <= drift + 1e-14 * std::abs(knot.left)) {
        knot.left = knot.right = (knot.left + knot.right) / 2;
      }
    }
  }

  void find_softening() {
    for (const Knot& knot : knots_) softening.jumps = softening.jumps || knot.right < knot.left;
    for (const double slope : slopes_) softening.slope = std::max(softening.slope, -slope);
    if (linear_) return;
    for (const Term& term : terms_) {
      softening.slope += term.softening.slope;
      softening.certain = softening.certain && term.softening.certain;
    }
  }

  /// Piece k lies between knots k − 1 and k, and within the bounds.
  std::pair<double, double> ends(int k) const {
    return {k == 0 ? lower_ : knots_[k - 1].at, k == count(knots_) ? upper_ : knots_[k].at};
  }

  static double inside(double a, double b) {
    if (std::isfinite(a)) return std::isfinite(b) ? (a + b) / 2 : a + 1 + std::abs(a);
    return std::isfinite(b) ? b - 1 - std::abs(b) : 0;
  }

  /// j'' at z on piece k; by a difference that stays on the piece if a term does not know it.
  double curvature(int k, double z, double t) const {
    if (linear_) return slopes_[k];
    const double a = ends(k).first;
    const double b = ends(k).second;
    const auto clamp = [&](double x) {
      return std::min(std::max(x, std::isfinite(a) ? beside(a, 1) : a),
                      std::isfinite(b) ? beside(b, -1) : b);
    };
    if (std::ranges::all_of(terms_, [](const Term& term) { return !!term.second_derivative; })) {
      return curvature_of_terms(clamp(z));
    }
    // The difference must be long enough to show beside the force, and short where that is steep.
    constexpr double share = 1e-6;
    constexpr double local = 1e-3;
    const double force = std::abs(derivative(clamp(z)));
    if (!std::isfinite(t * force)) return infinity;
    const double least = share * std::abs(z) + 1e-100;
    for (double h = least + share * t * force;; h = std::max(local * h, least)) {
      const double below = clamp(z - h);
      const double above = clamp(z + h);
      if (!(above > below)) return 0;
      const double rise = derivative(above) - derivative(below);
      if (std::abs(rise) <= local * force || !(h > least)) return rise / (above - below);
    }
  }

  Prox on_piece(int k, double y, double t) const {
    if (!linear_) return find_root(k, y, t);
    double at = 0;
    double force = 0;
    if (knots_.empty()) {
      force = derivative(0);
    } else {
      const Knot& knot = knots_[std::max(k - 1, 0)];
      at = knot.at;
      force = k == 0 ? knot.left : knot.right;
    }
    const double slope = 1 / (1 + t * slopes_[k]);
    // On a steep piece, p is small beside y and would lose its digits in a difference.
    if (t * slopes_[k] > 1) return {at + (y - at - t * force) * slope, slope};
    return {y - t * (force + slopes_[k] * (y - at)) * slope, slope};
  }

  /// Solves p + t j'(p) = y on a piece.
  Prox find_root(int k, double y, double t) const {
    auto [a, b] = ends(k);
    if (std::isfinite(a)) a = beside(a, 1);
    if (std::isfinite(b)) b = beside(b, -1);
    const auto sample = [&](double p) {
      return RootSample{p, p + t * derivative(p) - y, 1 + t * curvature(k, p, t)};
    };
    const RootSample root = increasing_root(sample, std::min(std::max(y, a), b), a, b, std::abs(y));
    return {root.at, root.slope > 0 ? 1 / root.slope : 1};
  }

  Prox closed_form(double y, double t) const {
    const double p = terms_[0].prox(y, t);
    const auto next = std::ranges::upper_bound(knots_, p, {}, &Knot::at);
    const int k = static_cast<int>(next - knots_.begin());
    if (k > 0 && knots_[k - 1].at == p && knots_[k - 1].left < knots_[k - 1].right) return {p, 0};
    return {p, 1 / (1 + t * curvature(k, p, t))};
  }

  std::vector<Term> terms_;
  double lower_;
  double upper_;
  bool linear_ = true;
  std::vector<Knot> knots_;
  std::vector<double> slopes_;  ///< j'' on each piece, if the graph is piecewise linear.
};

/// The graph of a scalar law; null for any other.
inline const Graph* graph_of(const Law& law) {
  return dynamic_cast<const Graph*>(&model_of(law));
}

}  // namespace vhi::detail
