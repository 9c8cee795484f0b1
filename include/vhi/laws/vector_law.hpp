#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <utility>

#include "vhi/core/function_ref.hpp"
#include "vhi/core/small_blocks.hpp"
#include "vhi/laws/scalar_law.hpp"

namespace vhi {
namespace detail {

using SiteProx = std::function<SiteVector(const SiteVector&, double)>;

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
  return (jacobian + jacobian.transpose()) / 2;
}

/// A law that is known by its proximal map alone.
class ProxLaw final : public LawModel {
 public:
  ProxLaw(SiteProx map, Softening how_soft) : map_(std::move(map)) { softening = how_soft; }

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

 private:
  SiteProx map_;
};

/// Solves p + t ∇ψ(p) = y by Newton's method, halving each step until the defect falls.
inline SiteVector smooth_prox(FunctionRef<SiteVector(const SiteVector&)> gradient,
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

}  // namespace detail

/// The law of a potential ψ of up to three variables.
template <VectorPotential Psi>
Law vector_law(Psi psi) {
  detail::Softening softening{.certain = false};
  if constexpr (requires { psi.nonconvexity(); }) {
    softening = detail::stated_softening(psi.nonconvexity());
  } else {
    softening.jumps = true;  // nothing is known, so the solvers take their shortest steps
  }
  auto prox = [psi = std::move(psi)](const SiteVector& y, double t) -> SiteVector {
    if constexpr (requires { psi.prox(y, t); }) {
      return psi.prox(y, t);
    } else {
      return detail::smooth_prox([&](const SiteVector& z) -> SiteVector { return psi.gradient(z); },
                                 y, t);
    }
  };
  return Law(std::make_shared<const detail::ProxLaw>(std::move(prox), softening));
}

/// The law of a convex density, given by its proximal map.
template <ConvexFunction Phi>
Law convex_law(Phi phi) {
  auto prox = [phi = std::move(phi)](const SiteVector& y, double t) -> SiteVector {
    const Vector p = phi.prox(y, t);
    detail::require(p.size() == y.size(), "a law's proximal map or projection returned ", p.size(),
                    " numbers for ", y.size());
    return p;
  };
  return Law(std::make_shared<const detail::ProxLaw>(std::move(prox), detail::Softening{}));
}

/// The law that confines a site to a convex set, given by its projection.
template <ConstraintSet K>
Law constraint_law(K set) {
  struct Indicator {
    K set;
    Vector prox(const Vector& y, double /*t*/) const { return set.project(y); }
  };
  return convex_law(Indicator{std::move(set)});
}

}  // namespace vhi
