#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "vhi/core/detail/small_blocks.hpp"
#include "vhi/core/detail/tensors.hpp"
#include "vhi/laws/detail/prox_law.hpp"

namespace vhi::detail {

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
    const Eigen::Matrix3d jacobian = difference_jacobian(map, at, step);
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

VHI_INLINE SiteVector smooth_prox(FunctionRef<SiteVector(const SiteVector&)> gradient,
                                  const SiteVector& y, double t) {
  const auto defect = [&](const SiteVector& p) -> SiteVector { return p + t * gradient(p) - y; };
  SiteVector p = y;
  SiteVector r = defect(p);
  const double scale = y.norm() + r.norm();
  for (int iteration = 0; iteration < 100 && r.norm() > 2 * epsilon * (y.norm() + p.norm());
       ++iteration) {
    Eigen::Matrix3d inverse = difference_jacobian(gradient, p, 1e-6 * (p.norm() + r.norm()));
    for (int e = 0; e < 9; ++e) inverse(e) = t * inverse(e) + (e % 4 == 0 ? 1 : 0);
    if (!invert_block(3, inverse.data())) inverse.setIdentity();
    SiteVector step = SiteVector::Zero(r.size());
    for (int e = 0; e < r.size() * r.size(); ++e)
      step[e % r.size()] += inverse(e % r.size(), e / r.size()) * r[e / r.size()];
    int halvings = 0;
    for (; halvings < 40 && !(defect(p - step).norm() < r.norm()); ++halvings) step /= 2;
    if (halvings == 40) break;
    p -= step;
    r = defect(p);
  }
  // Without a root there is no multiplier to report, and the solver must not go on as if there
  // were.
  return r.norm() <= 1e-10 * scale ? p : SiteVector::Constant(y.size(), not_a_number);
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
