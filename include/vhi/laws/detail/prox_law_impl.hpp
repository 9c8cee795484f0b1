#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "vhi/core/detail/small_blocks.hpp"
#include "vhi/core/detail/tensors.hpp"
#include "vhi/laws/detail/increasing_root.hpp"
#include "vhi/laws/detail/prox_law.hpp"

namespace vhi::detail {

inline Point padded(const SiteVector& v) {
  Point all = Point::Zero();
  std::copy_n(v.data(), v.size(), all.data());
  return all;
}

/// The central-difference Jacobian of a map of up to three variables, padded with zeros.
inline Eigen::Matrix3d difference_jacobian(FunctionRef<SiteVector(const SiteVector&)> map,
                                           const SiteVector& at, double step) {
  Eigen::Matrix3d jacobian = Eigen::Matrix3d::Zero();
  for (int b = 0; b < at.size(); ++b) {
    SiteVector above = at;
    SiteVector below = at;
    above[b] += step;
    below[b] -= step;
    const SiteVector change = map(above) - map(below);
    for (int a = 0; a < at.size(); ++a) jacobian(a, b) = change[a] / (above[b] - below[b]);
  }
  return symmetric_part(jacobian);
}

/// A law that is known by its proximal map alone.
class ProxLaw final : public LawModel {
 public:
  ProxLaw(SiteProx map, SiteValue potential, Softening how_soft)
      : map_(std::move(map)), value_(std::move(potential)) {
    softening = how_soft;
  }

  void prox(int size, const double* y, double t, double* p, double* slope) const override {
    const auto map = [&](const SiteVector& z) {
      SiteVector image = map_(z, t);
      require(image.size() == size, "a law's proximal map returned ", image.size(), " numbers for ",
              size);
      return image;
    };
    SiteVector at(size);
    std::copy_n(y, size, at.data());
    const SiteVector image = map(at);
    std::copy_n(image.data(), size, p);
    if (slope == nullptr) return;
    const double step = 1e-7 * (at.norm() + image.norm()) + 1e-100;
    Eigen::Matrix3d jacobian = difference_jacobian(map, at, step);
    // On the rim of a set, p does not yield to more of its force. Beside a firm kink, the error of
    // the differences would count as a stiffness there, of either sign.
    constexpr double difference_error = 1e-6;
    const Point normal = padded(at - image).normalized();
    if (Point(jacobian * normal).norm() < difference_error * jacobian.norm()) {
      const Eigen::Matrix3d across = Eigen::Matrix3d::Identity() - normal * normal.transpose();
      jacobian = across * jacobian * across;
    }
    for (int e = 0; e < size * size; ++e) slope[e] = jacobian(e % size, e / size);
  }

  bool accepts(int /*size*/) const override { return true; }

  double value(int size, const double* z, double slack) const override {
    SiteVector at(size);
    std::copy_n(z, size, at.data());
    return value_(at, slack);
  }

 private:
  SiteProx map_;
  SiteValue value_;
};

/// The equation p + t ∇ψ(p) = y.
class ProxEquation {
 public:
  using Gradient = FunctionRef<SiteVector(const SiteVector&)>;

  ProxEquation(Gradient gradient, SiteVector y, double t)
      : gradient_(gradient), y_(std::move(y)), t_(t) {}

  /// NaN without a root: there is then no multiplier, and the solver must not go on as if there
  /// were.
  SiteVector solve() const {
    constexpr int most_iterations = 100;
    constexpr double accuracy = 1e-10;
    constexpr double last_digits = 1e-13;
    SiteVector p = y_;
    if (!(defect(p).norm() <= y_.norm())) p = descend(SiteVector::Zero(y_.size()), -y_);
    if (!p.allFinite()) p = y_;
    for (int iteration = 0; iteration < most_iterations && p.allFinite(); ++iteration) {
      const SiteVector r = defect(p);
      if (r.norm() <= 2 * epsilon * (y_.norm() + p.norm())) return p;
      if (p.norm() <= epsilon * y_.norm() && rests_at_origin()) return p;
      const SiteVector step = newton_step(p, r);
      if (defect(p - step).norm() < r.norm() / 2) {
        p -= step;
        continue;
      }
      // What is left is rounding: that of the gradient, or that of p on a steep law.
      if (r.norm() <= accuracy * (y_.norm() + p.norm()) || step.norm() <= last_digits * p.norm())
        return p;
      p = descend(p, step.dot(r) > 0 ? step : r);
    }
    return SiteVector::Constant(y_.size(), not_a_number);
  }

 private:
  SiteVector defect(const SiteVector& p) const { return p + t_ * gradient_(p) - y_; }

  SiteVector newton_step(const SiteVector& p, const SiteVector& r) const {
    constexpr double share = 1e-6;
    const double length = p.norm() + std::min(r.norm(), share * y_.norm());
    Eigen::Matrix3d inverse =
        difference_jacobian(gradient_, p, share * (length > 0 ? length : r.norm()));
    for (int e = 0; e < 9; ++e) inverse(e) = t_ * inverse(e) + (e % 4 == 0 ? 1 : 0);
    if (!invert_block(3, inverse.data())) inverse.setIdentity();
    return Point(inverse * padded(r)).head(r.size());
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

VHI_INLINE SiteVector smooth_prox(FunctionRef<SiteVector(const SiteVector&)> gradient,
                                  const SiteVector& y, double t) {
  return ProxEquation(gradient, y, t).solve();
}

VHI_INLINE Law prox_law(SiteProx prox, SiteValue value, Softening softening) {
  return Access::make<Law>(
      std::make_shared<const ProxLaw>(std::move(prox), std::move(value), softening));
}

VHI_INLINE Law prox_law(const ConvexTerm& term) {
  const auto prox = [map = term.prox](const SiteVector& y, double t) -> SiteVector {
    const Vector p = map(y, t);
    require(p.size() == y.size(), "a law's proximal map or projection returned ", p.size(),
            " numbers for ", y.size());
    return p;
  };
  return prox_law(prox, term.value, {});
}

}  // namespace vhi::detail
