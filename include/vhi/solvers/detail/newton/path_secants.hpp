#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "vhi/solvers/detail/newton/site_model.hpp"

namespace vhi::detail {

/// The stiffness that the penalty path adds to the tangents of the sites beside a kink.
///
/// Where a site's force μ is not the expected one, the step has crossed a kink, and the tangent
/// would send it back across. The secant to that kink brings it to rest there. A site that has left
/// a kink keeps a fading secant to it, as in an interior-point method. Without one, the next step
/// would throw it deep into a firm penalty.
class PathSecants {
 public:
  /// `forces` are those of the start.
  PathSecants(const SiteState& state, Vector forces)
      : state_(state), sites_(state.sites), remembered_(std::move(forces)) {}

  /// For a model of this penalty, stored as the slopes of `SiteState` are.
  const Vector& find(const Vector& expected, double penalty) {
    secants_ = zeros(static_cast<Eigen::Index>(sites_.rows()) * sites_.widest);
    for (int i = 0; i < sites_.size(); ++i) {
      if (state_.is_held(i)) {
        remember(i, part(expected, i));
        continue;
      }
      const Point aim = part(expected, i);
      fade(i, aim);
      const double greatest = penalty * state_.stiffness[i];
      const Secant fresh = to_kink(i, aim);
      const Secant faded = to_kink(i, part(remembered_, i));
      const Secant& steeper = faded.slope > fresh.slope ? faded : fresh;
      if (steeper.slope > 0) {
        add_symmetric(i, std::min(steeper.slope, greatest) * steeper.normal, steeper.normal);
      } else if (sites_.rows(i) > 1) {
        add_to_origin(i, aim);
      }
    }
    return secants_;
  }

 private:
  struct Secant {
    Point normal = Point::Zero();
    double slope = 0;
  };

  /// A site's entries, padded with zeros.
  Point part(const Vector& all, int i) const {
    Point entries = Point::Zero();
    std::copy_n(&all[sites_.first_row[i]], sites_.rows(i), entries.data());
    return entries;
  }

  void remember(int i, const Point& force) {
    std::copy_n(force.data(), sites_.rows(i), &remembered_[sites_.first_row[i]]);
  }

  /// The remembered force follows the expected one, but goes only a part of its way to μ.
  void fade(int i, const Point& expected) {
    const Point force = part(state_.multiplier, i);
    const Point excess = part(remembered_, i) - force;
    const bool lost = excess.dot(expected - force) < tuning::kept_secant * excess.squaredNorm();
    remember(i, lost ? Point(force + tuning::kept_secant * excess) : expected);
  }

  /// To the kink on the way to where the law has this force, if there is one. A vector goes along
  /// its own force, and the origin is left to `add_to_origin`.
  Secant to_kink(int i, const Point& aim) const {
    const int size = sites_.rows(i);
    const Point z = part(state_.z, i);
    const Point present = part(state_.multiplier, i);
    const Point normal = (present.isZero(0) ? aim : present).normalized();
    const double t = tuning::secant_step / state_.stiffness[i];
    const Point y = z - part(state_.defect, i) + t * aim.dot(normal) * normal;
    Point p = Point::Zero();
    std::array<double, 9> derivative{};
    sites_.model(i).prox(size, y.data(), t, p.data(), derivative.data());
    const Point force = (y - p) / t;
    if (!SiteState::holds(size, derivative.data(), force.data()) || (size > 1 && p.isZero(0)))
      return {};
    const double run = normal.dot(z - p - force / (state_.penalty * state_.stiffness[i]));
    return {normal, run == 0 ? 0 : normal.dot(present - force) / run};
  }

  /// If the force is parallel to z: the symmetric part of (μ − λ) zᵀ/|z|².
  void add_to_origin(int i, const Point& expected) {
    const Point z = part(state_.z, i);
    const Point force = part(state_.multiplier, i);
    if (force.dot(z) > tuning::parallel * force.norm() * z.norm())
      add_symmetric(i, turn_of_force(force, expected), z / z.squaredNorm());
  }

  /// Adds the symmetric part of v wᵀ.
  void add_symmetric(int i, const Point& v, const Point& w) {
    const int size = sites_.rows(i);
    double* const h = &secants_[static_cast<Eigen::Index>(sites_.first_row[i]) * sites_.widest];
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b < size; ++b) h[a * size + b] += (v[a] * w[b] + v[b] * w[a]) / 2;
    }
  }

  const SiteState& state_;
  const Sites& sites_;
  Vector remembered_;  ///< The force that each site's fading secant leads to.
  Vector secants_;
};

}  // namespace vhi::detail
