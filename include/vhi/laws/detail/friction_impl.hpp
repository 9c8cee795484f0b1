#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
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
    // The threshold is taken just beside 0, where a steep law already has a minute force.
    kinked = std::abs(threshold_) > 1e-20 ||
             std::ranges::any_of(profile_.knots(), [](const Graph::Knot& knot) {
               return knot.at > 0 && knot.left != knot.right;
             });
    thread_safe = profile_.thread_safe;
  }

  LawResponse respond(const LawQuery& query) const override {
    const int size = query.size;
    const double t = query.step;
    std::array<double, 3> way{};
    std::array<double, 3> z{};
    for (int a = 0; a < size; ++a) {
      way[a] = query.y(a);
      z[a] = query.z[a] + query.remainder[a];
    }
    const double length = std::sqrt(dot(way, way));
    if (length < tiny) return at_origin(query);
    for (int a = 0; a < size; ++a) way[a] /= length;

    std::optional<double> near;
    if (query.local && !softening.convex()) near = std::sqrt(dot(z, z));
    const Graph::Prox along = profile_.solve(
        {dot(query.z, way), t, dot(query.multiplier, way), dot(query.remainder, way)}, near);
    const bool sticks = along.point == 0 && along.slope == 0;
    LawResponse out;
    for (int a = 0; a < size; ++a) {
      out.point[a] = along.point * way[a];
      out.force[a] = sticks ? query.multiplier[a] + z[a] / t : along.force * way[a];
      out.defect[a] = sticks ? z[a] : t * (out.force[a] - query.multiplier[a]);
      for (int b = 0; b < size; ++b) {
        const double radial = way[a] * way[b];
        const double across = size == 1 ? 0 : ((a == b ? 1 : 0) - radial) / length;
        out.slope[a * size + b] = along.slope * radial + along.point * across;
        out.rest[a * size + b] = along.rest * radial + t * along.force * across;
      }
    }
    return out;
  }

  const LawModel* profile() const override { return &profile_; }

  bool accepts(int /*size*/) const override { return true; }

  double value(int size, const double* z, double slack) const override {
    const double length = std::sqrt(std::inner_product(z, z + size, z, 0.0));
    return profile_.value(1, &length, slack);
  }

 private:
  static constexpr double tiny = 1e-120;

  static double dot(const std::array<double, 3>& a, const std::array<double, 3>& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  /// At y = 0 there is no direction to keep, and any will do.
  LawResponse at_origin(const LawQuery& query) const {
    const Graph::Prox along = profile_.prox(tiny, query.step);
    LawResponse out;
    if (along.point > 2 * tiny) {
      out.point[0] = along.point;
      out.force[0] = along.force;
    }
    for (int a = 0; a < query.size; ++a) {
      out.defect[a] = query.z[a] + query.remainder[a] - out.point[a];
      out.slope[a * (query.size + 1)] = along.slope;
      out.rest[a * (query.size + 1)] = along.rest;
    }
    return out;
  }

  Graph profile_;
  double threshold_;  ///< j'(0+): the radius of the disc ∂j(0).
};

}  // namespace detail

VHI_INLINE Law radial(const ScalarLaw& profile) {
  return detail::Access::make<Law>(share<const detail::RadialLaw>(*detail::graph_of(profile)));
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
