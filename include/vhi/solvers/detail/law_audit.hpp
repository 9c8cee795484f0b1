#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "vhi/core/detail/site_table.hpp"

namespace vhi::detail {

/// Checks a user's law against itself. Each y on a line gives a point p = prox(y) of the law's
/// graph, with the force (y − p)/t, whatever kinks the law has.
class LawAudit {
 public:
  using Triple = std::array<double, 3>;

  /// The line runs from −y/2 to 3y/2.
  LawAudit(const Sites& sites, int site, const Triple& y, double t)
      : law_(sites.model(site)), site_(site), size_(sites.rows(site)), t_(t) {
    for (int k = 0; k <= samples; ++k) {
      Triple at{};
      Sample& sample = samples_[k];
      for (int a = 0; a < size_; ++a) at[a] = y[a] * (2.0 * k / samples - 0.5);
      law_.prox(size_, at.data(), t, sample.point.data(), nullptr);
      for (int a = 0; a < size_; ++a) sample.force[a] = (at[a] - sample.point[a]) / t;
    }
    reach_ = std::hypot(y[0], y[1], y[2]);
  }

  /// Throws if the force falls faster than the law declares.
  void check_nonconvexity() const {
    if (!law_.softening.certain || law_.softening.jumps) return;
    for (int k = 0; k < samples; ++k) {
      const Change change = change_after(k);
      const double excess =
          -change.rise - (1 + margin) * law_.softening.slope * change.squared_length;
      require(!(excess > blur * reach_ / t_ * std::sqrt(change.squared_length)), "site ", site_,
              ": the law declares the nonconvexity ", law_.softening.slope,
              ", but its force falls with the slope ", -change.rise / change.squared_length,
              " near ", place(k), "; correct it, or leave it out");
    }
  }

  /// Throws if the force's work is not the change of the value.
  void check_value() const {
    for (int first = 0; first < samples; first += stretch) {
      double work = 0;
      double doubt = 0;
      for (int k = first; k < first + stretch; ++k) {
        const Change change = change_after(k);
        work += change.work;
        doubt += std::abs(change.rise) + margin * std::abs(change.work) +
                 blur * reach_ / t_ * std::sqrt(change.squared_length);
      }
      const double gain = value(samples_[first + stretch].point) - value(samples_[first].point);
      const double mismatch = std::abs(gain - work);
      if (!std::isfinite(mismatch) || mismatch <= doubt || mismatch <= doubt + value_noise(first))
        continue;
      fail("site ", site_, ": the law's derivative is not that of its value: from ", place(first),
           " to ", place(first + stretch), " the value changes by ", gain,
           ", but the force does the work ", work);
    }
  }

 private:
  static constexpr int samples = 64;
  static constexpr int stretch = 16;  ///< Samples over which work and value are compared.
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
  };

  Change change_after(int k) const {
    Change change;
    for (int a = 0; a < size_; ++a) {
      const double move = samples_[k + 1].point[a] - samples_[k].point[a];
      change.squared_length += move * move;
      change.rise += move * (samples_[k + 1].force[a] - samples_[k].force[a]);
      change.work += move * (samples_[k + 1].force[a] + samples_[k].force[a]) / 2;
    }
    return change;
  }

  double value(const Triple& z) const { return law_.value(size_, z.data(), blur * reach_); }

  /// A value such as cosh(z) − 1 moves in steps that are far above its own rounding.
  double value_noise(int first) const {
    constexpr double steps = 64;
    const Triple& from = samples_[first].point;
    const Triple& to = samples_[first + stretch].point;
    const double base = value(from);
    for (double s = epsilon; s < 1 / epsilon; s *= 2) {
      Triple z{};
      for (int a = 0; a < size_; ++a) z[a] = from[a] + s * (to[a] - from[a]);
      const double step = std::abs(value(z) - base);
      if (step != 0) return steps * (step + epsilon * std::abs(base));
    }
    return 0;
  }

  std::string place(int k) const {
    std::string list = text(samples_[k].point[0]);
    for (int a = 1; a < size_; ++a) list += text(", ", samples_[k].point[a]);
    return size_ == 1 ? "z = " + list : "z = (" + list + ")";
  }

  const LawModel& law_;
  int site_;
  int size_;
  double t_;
  double reach_ = 0;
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

/// Checks users' laws over the range that u has reached. `stiffness` is that of each site.
inline void audit_laws(const Sites& sites, const Vector& u, const Vector& multipliers,
                       const Vector& stiffness) {
  for (const int i : sites_to_audit(sites)) {
    const double t = 1 / (stiffness[i] + 2 * sites.model(i).softening.slope);
    LawAudit::Triple y{};
    for (int a = 0, r = sites.first_row[i]; a < sites.rows(i); ++a, ++r)
      y[a] =
          sites.trace(r, u) - sites.offset[r] + (sites.scaled_by[i] < 0 ? t * multipliers[r] : 0);
    const LawAudit audit(sites, i, y, t);
    audit.check_nonconvexity();
    audit.check_value();
  }
}

/// Checks their declared nonconvexity at all scales, as a claim of uniqueness must.
inline void audit_nonconvexity(const Sites& sites, const Vector& stiffness) {
  constexpr int least_decade = -12;
  constexpr int greatest_decade = 3;
  for (const int i : sites_to_audit(sites)) {
    const double t = 1 / (stiffness[i] + 2 * sites.model(i).softening.slope);
    for (int decade = least_decade; decade <= greatest_decade; ++decade) {
      for (int a = 0; a < sites.rows(i); ++a) {
        LawAudit::Triple y{};
        y[a] = std::pow(10.0, decade);
        LawAudit(sites, i, y, t).check_nonconvexity();
      }
    }
  }
}

}  // namespace vhi::detail
