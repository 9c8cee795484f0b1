#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>

#include "vhi/detail/share.hpp"
#include "vhi/laws/detail/prox_equation.hpp"
#include "vhi/laws/detail/prox_law.hpp"

namespace vhi::detail {

/// A law that is known by its proximal map alone.
class ProxLaw : public LawModel {
 public:
  ProxLaw(SiteProx map, SiteValue potential, Softening how_soft)
      : map_(std::move(map)), value_(std::move(potential)) {
    softening = how_soft;
  }

  LawResponse respond(const LawQuery& query) const override {
    const int size = query.size;
    const double t = query.step;
    Probe probe{.step = t};
    for (int a = 0; a < size; ++a) probe.y[a] = query.y(a);
    probe.point = map(size, probe.y, t);
    LawResponse out;
    std::copy_n(probe.point.data(), size, out.point.data());
    if (query.point_only) return out;

    for (int a = 0; a < size; ++a) {
      out.defect[a] = (query.z[a] - out.point[a]) + query.remainder[a];
      probe.force[a] = query.multiplier[a] + out.defect[a] / t;
    }
    probe = lengthened(size, probe);
    for (int a = 0; a < size; ++a) {
      out.force[a] = probe.force[a];
      out.defect[a] = t * (out.force[a] - query.multiplier[a]);
    }
    if (probe.force.norm() == 0 && probe.step > t) {  // the law is idle here
      for (int a = 0; a < size; ++a) out.slope[a * (size + 1)] = 1;
      return out;
    }
    set_tangent(size, probe, t, out);
    return out;
  }

  bool accepts(int /*size*/) const override { return true; }

  double value(int size, const double* z, double slack) const override {
    SiteVector at(size);
    std::copy_n(z, size, at.data());
    return value_(at, slack);
  }

 private:
  /// One evaluation of the map: point = prox(y), and force = (y − point)/step.
  struct Probe {
    double step = 0;
    Point y = Point::Zero();
    Point point = Point::Zero();
    Point force = Point::Zero();
  };

  Point map(int size, const Point& y, double t) const {
    const SiteVector image = map_(unpadded(y, size), t);
    require(image.size() == size, "a law's proximal map returned ", image.size(), " numbers for ",
            size);
    return padded(image);
  }

  /// A short step loses the force's digits in y − p. Every step from the same point of the graph
  /// leads back to it, so ever longer ones find those digits again.
  Probe lengthened(int size, const Probe& first) const {
    constexpr double visible = 1e-4;  // the share of y that leaves the force twelve digits
    constexpr double growth = 1e4;
    constexpr double other_branch = 1e-2;
    constexpr int most_rounds = 8;
    const double length = first.y.norm();
    Probe probe = first;
    for (int round = 0; round < most_rounds; ++round) {
      const double shift = probe.step * probe.force.norm();
      if (!(shift < visible * length)) return probe;
      Probe next{.step = probe.step * std::min(growth, 2 * visible * length / shift)};
      next.y = probe.point + next.step * probe.force;
      next.point = map(size, next.y, next.step);
      if (!((next.point - first.point).norm() < other_branch * length)) break;
      next.force = (next.y - next.point) / next.step;
      probe = next;
    }
    return probe;
  }

  /// From differences at the probe. With its D′ and s = t/t′, D = D′ (D′ + s (I − D′))⁻¹.
  void set_tangent(int size, const Probe& probe, double t, LawResponse& out) const {
    const auto at_step = [&](const Point& y) { return map(size, y, probe.step); };
    const double step = 1e-7 * (probe.y.norm() + probe.point.norm()) + 1e-100;
    Eigen::Matrix3d jacobian = difference_jacobian(at_step, size, probe.y, step);
    // On the rim of a set, p does not yield to more of its force. Beside a firm kink, the error of
    // the differences would count as a stiffness there, of either sign.
    constexpr double difference_error = 1e-6;
    const Point normal = probe.force.normalized();
    const Point yield = times(jacobian, normal);
    const bool on_rim = yield.norm() < difference_error * std::sqrt(contract(jacobian, jacobian));
    // That direction is set apart with D′ = 1, which also keeps the inverse well conditioned.
    for (int e = 0; on_rim && e < 9; ++e) {
      const int a = e % 3;
      const int b = e / 3;
      jacobian(e) += normal[a] * normal[b] * (1 + normal.dot(yield)) - normal[a] * yield[b] -
                     yield[a] * normal[b];
    }
    std::array<double, 9> slope{};
    std::array<double, 9> rest{};
    std::array<double, 9> inverse{};
    for (int e = 0; e < size * size; ++e) {
      slope[e] = jacobian(e % size, e / size);
      rest[e] = t / probe.step * ((e % (size + 1) == 0 ? 1 : 0) - slope[e]);
      inverse[e] = slope[e] + rest[e];
    }
    invert_block(size, inverse.data());
    multiply_add(size, size, inverse.data(), slope.data(), out.slope.data());
    multiply_add(size, size, inverse.data(), rest.data(), out.rest.data());
    for (int e = 0; on_rim && e < size * size; ++e) {
      out.slope[e] -= normal[e % size] * normal[e / size];
      out.rest[e] += normal[e % size] * normal[e / size];
    }
  }

  SiteProx map_;
  SiteValue value_;
};

class SmoothLaw final : public ProxLaw {
 public:
  SmoothLaw(const SiteGradient& gradient, SiteValue potential, Softening how_soft)
      : ProxLaw([gradient](const SiteVector& y,
                           double t) { return ProxEquation(gradient, y, t).solve(); },
                std::move(potential), how_soft),
        gradient_(gradient) {
    kinked = false;
  }

  bool hides_kink(int size, const double* y, double t, double* p) const override {
    SiteVector at(size);
    std::copy_n(y, size, at.data());
    const std::optional<SiteVector> kink = ProxEquation(gradient_, at, t).kink();
    // The search ends within rounding of a kink, which is mostly at a coordinate of 0.
    for (int a = 0; kink && a < size; ++a)
      p[a] = std::abs((*kink)[a]) > 1e-9 * at.norm() ? (*kink)[a] : 0;
    return kink.has_value();
  }

 private:
  SiteGradient gradient_;
};

VHI_INLINE Law smooth_law(const SiteGradient& gradient, SiteValue value, Softening softening) {
  return Access::make<Law>(share<const SmoothLaw>(gradient, std::move(value), softening));
}

VHI_INLINE Law prox_law(SiteProx prox, SiteValue value, Softening softening) {
  return Access::make<Law>(share<const ProxLaw>(std::move(prox), std::move(value), softening));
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
