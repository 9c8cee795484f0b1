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
  /// As in `LawQuery`.
  struct Query {
    double z;
    double step;
    double multiplier = 0;
    double remainder = 0;

    double y() const { return z + (remainder + step * multiplier); }
    double distance(double p) const { return (z - p) + remainder; }
    /// (y − p)/t. It has all its digits if p is exact.
    double force(double p) const { return multiplier + distance(p) / step; }
  };

  /// As in `LawResponse`.
  struct Prox {
    double point;
    double force;
    double defect;
    double slope;
    double rest;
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
    kinked = std::ranges::any_of(knots_, [](const Knot& knot) { return knot.left != knot.right; });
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

  /// The greatest change of j'' at a knot within the bounds.
  double sharpest_bend() const {
    double sharpest = 0;
    for (int k = 0; k < count(knots_); ++k) {
      const double at = knots_[k].at;
      if (lower_ < at && at < upper_)
        sharpest = std::max(sharpest, std::abs(curvature(k + 1, at, 0) - curvature(k, at, 0)));
    }
    return sharpest;
  }

  /// The limits of j' from the left and from the right; infinite at a bound.
  std::pair<double, double> limits(double z) const {
    return {z <= lower_ ? -infinity : derivative(beside(z, -1)),
            z >= upper_ ? infinity : derivative(beside(z, 1))};
  }

  /// Of all local minimisers (there is one if tα < 1), the lowest, or the nearest to a given point.
  Prox solve(const Query& query, std::optional<double> near = {}) const {
    if (has_closed_form()) return closed_form(query);
    Prox best{not_a_number, not_a_number, not_a_number, 1, 0};
    const auto offer = [&](const Prox& candidate) {
      const auto cost = [&](double p) {
        return near ? std::abs(p - *near) : query.step * value(p) + std::pow(p - query.y(), 2) / 2;
      };
      if (std::isnan(best.point) || cost(candidate.point) < cost(best.point)) best = candidate;
    };
    // The force that would hold p on a knot tells on which side of it p lies.
    bool beyond = !std::isnan(query.y());
    for (int k = 0; k < count(knots_); ++k) {
      const Knot& knot = knots_[k];
      const double force = query.force(knot.at);
      if (beyond && force < knot.left) offer(on_piece(k, query));
      if (knot.left <= force && force <= knot.right) offer(on_knot(k, query));
      beyond = force > knot.right;
    }
    if (beyond) offer(on_piece(count(knots_), query));
    return best;
  }

  Prox prox(double y, double t) const { return solve({y, t}); }

  LawResponse respond(const LawQuery& query) const override {
    const Prox at =
        solve({query.z[0], query.step, query.multiplier[0], query.remainder[0]},
              query.local ? std::optional(query.z[0] + query.remainder[0]) : std::nullopt);
    return {{at.point}, {at.force}, {at.defect}, {at.slope}, {at.rest}};
  }

  /// The secant counts with the share of the jump that was crossed. In full, it would slow Newton's
  /// method where a solution lies at the end of a jump.
  double secant(double p, double expected) const override {
    double steepest = 0;
    for (const auto& [at, left, right] : knots_) {
      if (!(left < right) || !std::isfinite(right - left) || p == at) continue;
      const double crossed = (p > at ? right : left) - std::clamp(expected, left, right);
      steepest = std::max(steepest, crossed / (p - at) * std::abs(crossed) / (right - left));
    }
    return steepest;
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
    std::sort(points.begin(), points.end());
    points.erase(std::unique(points.begin(), points.end()), points.end());
    for (const double z : points) {
      auto [left, right] = limits(z);
      require(!std::isnan(left) && !std::isnan(right), "a law's derivative is NaN beside ", z);
      knots_.push_back({z, left, right});
    }
    close_rounding_gaps();
    if (linear_ && lower_ < 0 && upper_ > 0) force_at_zero_ = derivative(0);
    for (int k = 0; linear_ && k <= count(knots_); ++k) {
      const auto [a, b] = ends(k);
      slopes_.push_back(a < b ? curvature_of_terms(inside(a, b)) : 0);
      if (a < b && slopes_[k] == 0) level_ends(k, derivative(inside(a, b)));
    }
  }

  /// Gives both ends of a level piece its force to the last digit, so that an open contact has
  /// none.
  void level_ends(int k, double force) {
    const auto set = [force](double& side, double& other) {
      if (other == side) other = force;
      side = force;
    };
    if (k > 0) set(knots_[k - 1].right, knots_[k - 1].left);
    if (k < count(knots_)) set(knots_[k].left, knots_[k].right);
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

  /// With D = 1/(1 + t j'').
  static Prox with_tangent(double p, double force, double defect, double t_curvature) {
    const double slope = 1 / (1 + t_curvature);
    return {p, force, defect, slope, t_curvature > 1 ? 1 - slope : t_curvature * slope};
  }

  Prox on_knot(int k, const Query& query) const {
    const auto [at, left, right] = knots_[k];
    const double t = query.step;
    return with_tangent(at, std::min(std::max(query.force(at), left), right), query.distance(at),
                        left < right ? infinity : t * curvature(k + 1, at, t));
  }

  Prox on_piece(int k, const Query& query) const {
    if (!linear_) return find_root(k, query);
    // The piece is continued from its nearer end, or from zero: the force at a far knot has no
    // digits for that of a small z.
    double at = 0;
    double base = force_at_zero_;
    if (!knots_.empty()) {
      const bool from_left = k == count(knots_) || (k > 0 && query.distance(knots_[k - 1].at) <
                                                                 -query.distance(knots_[k].at));
      const Knot& knot = knots_[from_left ? k - 1 : k];
      const auto [a, b] = ends(k);
      if (!(a < 0 && b > 0 && std::abs(query.z) < std::abs(query.distance(knot.at)))) {
        at = knot.at;
        base = from_left ? knot.right : knot.left;
      }
    }
    const double t = query.step;
    const double steepness = t * slopes_[k];
    const double run = (query.distance(at) + t * (query.multiplier - base)) / (1 + steepness);
    const double force = base + slopes_[k] * run;
    const double defect = t * (force - query.multiplier);
    // On a steep piece, p is small beside z and would lose its digits in a difference.
    const double p = steepness > 1 ? at + run : query.z + (query.remainder - defect);
    return with_tangent(p, force, defect, steepness);
  }

  /// Solves p + t j'(p) = y on a piece.
  Prox find_root(int k, const Query& query) const {
    auto [a, b] = ends(k);
    if (std::isfinite(a)) a = beside(a, 1);
    if (std::isfinite(b)) b = beside(b, -1);
    const double t = query.step;
    const double y = query.y();
    double t_curvature = 0;
    const auto sample = [&](double p) {
      t_curvature = t * curvature(k, p, t);
      return RootSample{p, p + t * derivative(p) - y, 1 + t_curvature};
    };
    const RootSample root = increasing_root(sample, std::min(std::max(y, a), b), a, b, std::abs(y));
    return at_smooth_point(root.at, t_curvature > -1 ? t_curvature : 0, query);
  }

  /// Rounding in p costs j'(p) digits where the law is steep, and (y − p)/t where it is flat. The
  /// two must agree, or p lies on a kink that was not declared.
  Prox at_smooth_point(double p, double t_curvature, const Query& query) const {
    const double t = query.step;
    double force = query.force(p);
    if (t_curvature < 1) {
      const double rounding = 8 * epsilon * (std::abs(p) + std::abs(query.y())) / t;
      const double exact = derivative(p);
      if (std::abs(exact - force) <= rounding) force = exact;
    }
    return with_tangent(p, force, t * (force - query.multiplier), t_curvature);
  }

  Prox closed_form(const Query& query) const {
    const double p = terms_[0].prox(query.y(), query.step);
    const auto next = std::ranges::upper_bound(knots_, p, {}, &Knot::at);
    const int k = static_cast<int>(next - knots_.begin());
    if (k > 0 && knots_[k - 1].at == p && knots_[k - 1].left < knots_[k - 1].right)
      return on_knot(k - 1, query);
    return at_smooth_point(p, query.step * curvature(k, p, query.step), query);
  }

  std::vector<Term> terms_;
  double force_at_zero_ = 0;  ///< If it is piecewise linear.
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
