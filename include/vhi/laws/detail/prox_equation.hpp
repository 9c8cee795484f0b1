#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "vhi/core/detail/small_blocks.hpp"
#include "vhi/core/detail/tensors.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/laws/detail/increasing_root.hpp"

namespace vhi::detail {

inline Point padded(const SiteVector& v) {
  Point all = Point::Zero();
  std::copy_n(v.data(), v.size(), all.data());
  return all;
}

inline SiteVector unpadded(const Point& all, int size) {
  SiteVector v(size);
  std::copy_n(all.data(), size, v.data());
  return v;
}

/// The central-difference Jacobian of a map of up to three variables, padded with zeros.
inline Eigen::Matrix3d difference_jacobian(FunctionRef<Point(const Point&)> map, int size,
                                           const Point& at, double step) {
  Eigen::Matrix3d jacobian = Eigen::Matrix3d::Zero();
  for (int b = 0; b < size; ++b) {
    Point above = at;
    Point below = at;
    above[b] += step;
    below[b] -= step;
    const Point change = map(above) - map(below);
    for (int a = 0; a < size; ++a) jacobian(a, b) = change[a] / (above[b] - below[b]);
  }
  return symmetric_part(jacobian);
}

/// The equation p + t ∇ψ(p) = y, by Newton's method with a line search.
class ProxEquation {
 public:
  using Gradient = FunctionRef<SiteVector(const SiteVector&)>;

  ProxEquation(Gradient gradient, SiteVector y, double t)
      : gradient_(gradient), y_(std::move(y)), t_(t) {}

  /// NaN without a root: there is then no multiplier, and the solver must not go on as if there
  /// were.
  SiteVector solve() const {
    SiteVector p;
    return iterate(p) ? p : SiteVector::Constant(y_.size(), not_a_number);
  }

  /// The place where the search ends, if the gradient jumps there.
  std::optional<SiteVector> kink() const {
    constexpr double near = 1e-9;  // of y
    constexpr double far = 1e-6;
    SiteVector p;
    iterate(p);
    const double length = y_.norm();
    if (!(defect(p).norm() > far * length)) return std::nullopt;
    for (int a = 0; a < y_.size(); ++a) {
      const auto jump = [&](double share) {
        const SiteVector arm = share * length * SiteVector::Unit(y_.size(), a);
        return t_ * (gradient_(p + arm) - gradient_(p - arm)).norm();
      };
      if (std::isfinite(jump(far)) && jump(near) > std::max(jump(far) / 2, far * length)) return p;
    }
    return std::nullopt;
  }

 private:
  /// Returns whether p is a root.
  bool iterate(SiteVector& p) const {
    constexpr int most_iterations = 100;
    constexpr double accuracy = 1e-10;
    constexpr double last_digits = 1e-13;
    p = y_;
    if (!(defect(p).norm() <= y_.norm())) p = descend(SiteVector::Zero(y_.size()), -y_);
    if (!all_finite(p)) p = y_;
    for (int iteration = 0; iteration < most_iterations && all_finite(p); ++iteration) {
      const SiteVector r = defect(p);
      if (r.norm() <= 2 * epsilon * (y_.norm() + p.norm())) return true;
      if (p.norm() <= epsilon * y_.norm() && rests_at_origin()) return true;
      const SiteVector step = newton_step(p, r);
      if (defect(p - step).norm() < r.norm() / 2) {
        p -= step;
        continue;
      }
      // What is left is rounding: that of the gradient, or that of p on a steep law.
      if (r.norm() <= accuracy * (y_.norm() + p.norm()) || step.norm() <= last_digits * p.norm())
        return true;
      p = descend(p, step.dot(r) > 0 ? step : r);
    }
    return false;
  }

  SiteVector defect(const SiteVector& p) const { return p + t_ * gradient_(p) - y_; }

  SiteVector newton_step(const SiteVector& p, const SiteVector& r) const {
    constexpr double share = 1e-6;
    const double length = p.norm() + std::min(r.norm(), share * y_.norm());
    const auto gradient = [&](const Point& z) { return padded(gradient_(unpadded(z, count(p)))); };
    Eigen::Matrix3d inverse = difference_jacobian(gradient, count(p), padded(p),
                                                  share * (length > 0 ? length : r.norm()));
    for (int e = 0; e < 9; ++e) inverse(e) = t_ * inverse(e) + (e % 4 == 0 ? 1 : 0);
    if (!invert_block(3, inverse.data())) inverse.setIdentity();
    return unpadded(times(inverse, padded(r)), count(r));
  }

  /// Where the energy is least on the line from p along −step.
  SiteVector descend(const SiteVector& p, const SiteVector& step) const {
    const SiteVector along = -step.normalized();
    RootSample last{not_a_number, 0, 1};
    const auto sample = [&](double s) {
      double value = defect(p + s * along).dot(along);
      // Beyond a barrier or an overflow, the way has gone too far.
      if (!std::isfinite(value) && s != 0) value = std::copysign(infinity, s);
      const double secant = (value - last.value) / (s - last.at);
      return last = {s, value, secant > 0 ? secant : 1};
    };
    return p + increasing_root(sample, 0, -infinity, infinity, y_.norm()).at * along;
  }

  /// Whether the law outweighs y within rounding of the origin, as |z|^1.05 does.
  bool rests_at_origin() const {
    const auto rises = [&](const SiteVector& way) { return defect(epsilon * way).dot(way) > 0; };
    for (int a = 0; a < y_.size(); ++a) {
      const SiteVector way = y_.norm() * SiteVector::Unit(y_.size(), a);
      if (!rises(way) || !rises(-way)) return false;
    }
    return rises(y_);
  }

  Gradient gradient_;
  SiteVector y_;
  double t_;
};

}  // namespace vhi::detail
