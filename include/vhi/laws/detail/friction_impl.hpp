#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/laws/detail/graph.hpp"
#include "vhi/laws/friction.hpp"

namespace vhi {

namespace detail {

/// j(|z|). Its proximal map keeps the direction of y and solves for the length on r ≥ 0.
class RadialLaw final : public LawModel {
 public:
  explicit RadialLaw(const Graph& profile)
      : profile_(profile.terms(), 0, profile.upper()), threshold_(profile_.limits(0).second) {
    require(profile.lower() <= 0, "a radial law must admit the length 0");
    softening = profile_.softening;
    softening.jumps = softening.jumps || threshold_ < -1e-100;
    thread_safe = profile_.thread_safe;
  }

  void prox(int size, const double* y, double t, double* p, double* slope) const override {
    prox_near(size, nullptr, y, t, p, slope);
  }

  void prox_near(int size, const double* z, const double* y, double t, double* p,
                 double* slope) const override {
    double length = 0;
    for (int a = 0; a < size; ++a) length += y[a] * y[a];
    length = std::sqrt(length);
    if (length < tiny) {  // no direction to keep, and any will do
      const auto [radius, rate] = profile_.prox(tiny, t);
      for (int a = 0; a < size; ++a) p[a] = a == 0 && radius > 2 * tiny ? radius : 0;
      for (int e = 0; slope != nullptr && e < size * size; ++e)
        slope[e] = e % (size + 1) == 0 ? rate : 0;
      return;
    }
    std::optional<double> near;
    if (z != nullptr && !softening.convex())
      near = std::sqrt(std::inner_product(z, z + size, z, 0.0));
    const auto [radius, rate] = profile_.prox(length, t, near);
    const double shrink = radius / length;
    for (int a = 0; a < size; ++a) {
      p[a] = shrink * y[a];
      for (int b = 0; slope != nullptr && b < size; ++b) {
        const double along = y[a] / length * y[b] / length;
        slope[a * size + b] = rate * along + shrink * ((a == b ? 1 : 0) - along);
      }
    }
  }

  const LawModel* profile() const override { return &profile_; }

  bool accepts(int /*size*/) const override { return true; }

  double value(int size, const double* z, double slack) const override {
    const double length = std::sqrt(std::inner_product(z, z + size, z, 0.0));
    return profile_.value(1, &length, slack);
  }

 private:
  static constexpr double tiny = 1e-120;
  Graph profile_;
  double threshold_;  ///< j'(0+): the radius of the disc ∂j(0).
};

}  // namespace detail

VHI_INLINE Law radial(const ScalarLaw& profile) {
  return detail::Access::make<Law>(
      std::make_shared<const detail::RadialLaw>(*detail::graph_of(profile)));
}

VHI_INLINE ScalarLaw tresca(double bound) {
  detail::require(bound >= 0 && std::isfinite(bound),
                  "the friction bound must be finite and not negative; it is ", bound);
  return piecewise_linear({{0, -bound}, {0, bound}});
}

VHI_INLINE ScalarLaw slip_weakening(double static_bound, double kinetic_bound, double decay) {
  for (const double parameter : {static_bound, kinetic_bound, decay}) {
    detail::require(
        parameter >= 0 && std::isfinite(parameter),
        "the parameters of slip-weakening friction must be finite and not negative; one is ",
        parameter);
  }
  if (decay == 0) return tresca(static_bound);
  const double drop = static_bound - kinetic_bound;
  const auto excess = [=](double z) { return drop * std::exp(-decay * std::abs(z)); };
  detail::Term term{
      .value =
          [=](double z) {
            return kinetic_bound * std::abs(z) - drop * std::expm1(-decay * std::abs(z)) / decay;
          },
      .derivative = [=](double z) { return std::copysign(kinetic_bound + excess(z), z); },
      .second_derivative = [=](double z) { return -decay * excess(z); },
      .kinks = {0},
      .softening = {.slope = std::max(0.0, decay * drop)},
      .thread_safe = true};
  return detail::Access::make<ScalarLaw>(std::vector{std::move(term)}, -infinity, infinity);
}

VHI_INLINE Coulomb coulomb(double coefficient) {
  return {tresca(coefficient)};
}

VHI_INLINE Coulomb coulomb(double static_coefficient, double kinetic_coefficient, double decay) {
  return {slip_weakening(static_coefficient, kinetic_coefficient, decay)};
}

}  // namespace vhi
