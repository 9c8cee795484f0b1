#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "vhi/core/detail/site_table.hpp"
#include "vhi/laws/detail/graph.hpp"

namespace vhi::detail {

/// Checks a user's law against itself. Each y on a line gives a point p = prox(y) of the law's
/// graph, with the force (y − p)/t, whatever kinks the law has.
class LawAudit {
 public:
  using Triple = std::array<double, 3>;

  /// The line runs from −y/2 to 3y/2.
  LawAudit(const Sites& sites, int site, const Triple& y, double t)
      : law_(sites.model(site)),
        site_(site),
        size_(sites.rows(site)),
        y_(y),
        t_(t),
        reach_(std::hypot(y[0], y[1], y[2])) {
    for (int k = 0; k <= samples; ++k) samples_[k] = sample(k);
  }

  /// Throws if the force falls faster than the law declares.
  void check_nonconvexity() const {
    if (!law_.softening.certain || law_.softening.jumps) return;
    for (int k = 0; k < samples; ++k) {
      const Change change = change_between(samples_[k], samples_[k + 1]);
      const double excess =
          -change.rise - (1 + margin) * law_.softening.slope * change.squared_length;
      if (!(excess > change.noise)) continue;
      check_smoothness();
      fail("site ", site_, ": the law declares the nonconvexity ", law_.softening.slope,
           ", but its force falls with the slope ", -change.rise / change.squared_length, " near ",
           place(samples_[k]), "; correct it, or leave it out");
    }
  }

  /// Throws if a potential that gives no proximal map has a kink.
  void check_smoothness() const {
    for (int k = 0; k <= samples; ++k) {
      Triple y{};
      for (int a = 0; a < size_; ++a) y[a] = y_[a] * place_on_line(k);
      Sample kink;
      if (!law_.hides_kink(size_, y.data(), t_, kink.point.data())) continue;
      fail("site ", site_, ": the potential has a kink near ", place(kink),
           ", where its gradient jumps; give it a member prox(y, t), or use radial() of a scalar "
           "law");
    }
  }

  /// Throws if a closed form of the proximal map misses the graph.
  void check_prox() const {
    const auto* graph = dynamic_cast<const Graph*>(&law_);
    if (graph == nullptr || !graph->has_closed_form()) return;
    const double slack = blur * reach_;
    for (int k = 0; k <= samples; ++k) {
      const double y = y_[0] * place_on_line(k);
      const double p = graph->prox(y, t_).point;
      const auto [left, right] = graph->limits(p);
      const auto [least, greatest] =
          std::minmax({graph->derivative(p - slack), left, right, graph->derivative(p + slack)});
      const double force = (y - p) / t_;
      if (force < least - slack / t_ || force > greatest + slack / t_)
        fail("site ", site_, ": the law's prox is not that of its derivative: prox(", y, ", ", t_,
             ") = ", p, " needs the force ", force, " there, but the derivative is ",
             force < least ? left : right);
    }
  }

  /// Throws if the force's work is not the change of the value. A long way may hide a peak of the
  /// force, and a short one drowns in rounding, so both must show the same fault, in several
  /// places.
  /// Returns false if rounding has left it in doubt.
  bool check_value() const {
    constexpr double short_way = 1e-3;  // of the spacing of the samples
    constexpr double long_way = 0.37;
    constexpr double agreement = 0.25;
    constexpr double cancelled =
        1e9;  // a fault of this many forces is a term that rounding has lost
    constexpr int proof = 4;
    int suspects = 0;
    int faults = 0;
    for (int k = 0; k < samples; ++k) {
      const Sample& from = samples_[k];
      const Slopes near = slopes_between(from, sample(k + short_way));
      if (!(std::abs(near.fault) > near.doubt)) continue;
      ++suspects;
      const Sample to = sample(k + long_way);
      const Slopes far = slopes_between(from, to);
      const double size = std::abs(far.fault);
      const bool confirmed = std::abs(far.fault - near.fault) < agreement * size &&
                             size < cancelled * std::abs(far.force) &&
                             size > far.doubt + value_noise(from.point, to.point) / far.length;
      if (!confirmed || ++faults < proof) continue;
      const double sense = size_ == 1 && y_[0] < 0 ? -1 : 1;
      fail("site ", site_, ": the law's derivative is not that of its value: at ", place(from),
           " it is ", sense * near.force, ", but the value has the slope ",
           sense * (near.force + near.fault));
    }
    return suspects < proof;
  }

 private:
  static constexpr int samples = 64;
  static constexpr double margin = 0.01;
  static constexpr double blur = 1e-6;  ///< The relative accuracy that a proximal map must have.

  struct Sample {
    Triple point{};
    Triple force{};
  };
  struct Change {
    double squared_length = 0;
    double rise =
        0;  ///< Δforce · Δpoint: twice what the work can be off, if the force is monotone.
    double work = 0;
    double noise = 0;  ///< Of both.
  };

  /// Means along a way.
  struct Slopes {
    double length;
    double force;
    double fault;  ///< The value's slope, minus the force.
    double doubt;
  };

  static double place_on_line(double index) { return 2 * index / samples - 0.5; }

  /// NaN where the proximal map has missed the graph, as when the force overflows.
  Sample sample(double index) const {
    Triple at{};
    Sample result;
    for (int a = 0; a < size_; ++a) at[a] = y_[a] * place_on_line(index);
    law_.prox(size_, at.data(), t_, result.point.data(), nullptr);
    for (int a = 0; a < size_; ++a) result.force[a] = (at[a] - result.point[a]) / t_;
    const auto* graph = dynamic_cast<const Graph*>(law_.profile());
    if (graph == nullptr) return result;
    const auto measure = [&](const Triple& v) {
      return graph == &law_ ? v[0] : std::hypot(v[0], v[1], v[2]);
    };
    const auto [left, right] = graph->limits(measure(result.point));
    const double force = (measure(at) - measure(result.point)) / t_;
    if (!(std::abs(force - std::clamp(force, std::min(left, right), std::max(left, right))) <=
          blur * reach_ / t_))
      result.point[0] = not_a_number;
    return result;
  }

  Change change_between(const Sample& from, const Sample& to) const {
    Change change;
    for (int a = 0; a < size_; ++a) {
      const double move = to.point[a] - from.point[a];
      change.squared_length += move * move;
      change.rise += move * (to.force[a] - from.force[a]);
      change.work += move * (to.force[a] + from.force[a]) / 2;
    }
    const double size = std::max(reach_, std::hypot(to.point[0], to.point[1], to.point[2]));
    change.noise = blur * size / t_ * (std::sqrt(change.squared_length) + blur * size);
    return change;
  }

  Slopes slopes_between(const Sample& from, const Sample& to) const {
    const Change change = change_between(from, to);
    const double length = std::sqrt(change.squared_length);
    if (!(length > 0)) return {};
    return {length, change.work / length,
            (value(to.point) - value(from.point) - change.work) / length,
            (std::abs(change.rise) + margin * std::abs(change.work) + change.noise) / length};
  }

  double value(const Triple& z) const { return law_.value(size_, z.data(), blur * reach_); }

  /// A value such as cosh(z) − 1 moves in steps that are far above its own rounding. They show as
  /// its first change, or in the size of its terms further out.
  double value_noise(const Triple& from, const Triple& to) const {
    constexpr double steps = 64;
    const double base = value(from);
    double terms = std::abs(base);
    for (const double away : {-1.0, 1.0}) {
      const double further = std::abs(value({from[0] + away, from[1], from[2]}));
      if (std::isfinite(further)) terms = std::max(terms, further);
    }
    for (int power = -std::numeric_limits<double>::digits;
         power < std::numeric_limits<double>::digits; ++power) {
      Triple z{};
      for (int a = 0; a < size_; ++a) z[a] = from[a] + std::ldexp(to[a] - from[a], power);
      const double step = std::abs(value(z) - base);
      if (step != 0) return steps * (step + epsilon * terms);
    }
    return steps * epsilon * terms;
  }

  std::string place(const Sample& at) const {
    std::string list = text(at.point[0]);
    for (int a = 1; a < size_; ++a) list += text(", ", at.point[a]);
    return size_ == 1 ? "z = " + list : "z = (" + list + ")";
  }

  const LawModel& law_;
  int site_;
  int size_;
  Triple y_;
  double t_;
  double reach_;
  std::array<Sample, samples + 1> samples_{};
};

/// A few sites, spread over those with a user's law.
inline std::vector<int> sites_to_audit(const Sites& sites) {
  constexpr int most = 8;
  std::vector<int> all;
  for (int i = 0; i < sites.size(); ++i) {
    if (!sites.model(i).thread_safe) all.push_back(i);
  }
  std::vector<int> few(std::min(count(all), most));
  for (int k = 0; k < count(few); ++k) few[k] = all[(2 * k + 1) * all.size() / (2 * few.size())];
  return few;
}

/// This share of the usual step keeps the proximal map single-valued even if a law falls faster
/// than it says.
inline constexpr double short_step = 1e-3;

/// Checks users' laws over the range that u has reached. `stiffness` is that of each site.
inline void audit_laws(const Sites& sites, const Vector& u, const Vector& multipliers,
                       const Vector& stiffness) {
  constexpr double widening = 100;
  constexpr int most_widenings = 6;
  for (const int i : sites_to_audit(sites)) {
    const double t = 1 / (stiffness[i] + 2 * sites.model(i).softening.slope);
    const auto line = [&](double step, double factor) {
      LawAudit::Triple y{};
      for (int a = 0, r = sites.first_row[i]; a < sites.rows(i); ++a, ++r)
        y[a] = factor * (sites.trace(r, u) - sites.offset[r] +
                         (sites.scaled_by[i] < 0 ? step * multipliers[r] : 0));
      return LawAudit(sites, i, y, step);
    };
    line(short_step * t, 1).check_nonconvexity();
    const LawAudit usual = line(t, 1);
    usual.check_prox();
    usual.check_nonconvexity();
    // Further out, rounding fades and a true fault stays.
    for (int k = 0; k <= most_widenings; ++k) {
      if (line(t, std::pow(widening, k)).check_value()) break;
    }
  }
}

/// The axes and their diagonals.
inline std::vector<LawAudit::Triple> directions(int size) {
  std::vector<LawAudit::Triple> all;
  for (int a = 0; a < size; ++a) {
    LawAudit::Triple way{};
    way[a] = 1;
    all.push_back(way);
    for (int b = 0; b < a; ++b) {
      for (const double side : {-1.0, 1.0}) {
        all.push_back(way);
        all.back()[b] = side;
      }
    }
  }
  return all;
}

/// Visits lines at all scales for a few sites with a user's law, with this share of the usual step.
inline void at_all_scales(const Sites& sites, const Vector& stiffness, double share,
                          void (LawAudit::*check)() const) {
  constexpr int least_decade = -12;
  constexpr int greatest_decade = 3;
  for (const int i : sites_to_audit(sites)) {
    const double t = share / (stiffness[i] + 2 * sites.model(i).softening.slope);
    for (int decade = least_decade; decade <= greatest_decade; ++decade) {
      for (LawAudit::Triple y : directions(sites.rows(i))) {
        for (double& entry : y) entry *= std::pow(10.0, decade);
        (LawAudit(sites, i, y, t).*check)();
      }
    }
  }
}

/// Checks their declared nonconvexity, as a claim of uniqueness must.
inline void audit_nonconvexity(const Sites& sites, const Vector& stiffness) {
  for (const double share : {1.0, short_step})
    at_all_scales(sites, stiffness, share, &LawAudit::check_nonconvexity);
}

/// Checks that a potential without a proximal map has no kink.
inline void audit_smoothness(const Sites& sites, const Vector& stiffness) {
  at_all_scales(sites, stiffness, 1, &LawAudit::check_smoothness);
}

}  // namespace vhi::detail
