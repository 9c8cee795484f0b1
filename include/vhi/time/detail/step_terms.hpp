#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>
#include <vector>

#include "vhi/core/result.hpp"
#include "vhi/time/detail/motion.hpp"

namespace vhi::detail {

/// The time terms of one step, as an affine function of the u at its end:
///
///     H(u) = M (u − predicted)/r² − carried + C (u − anchor)/h − Σ B (θ u + earlier).
///
/// See docs/time.md. All arguments of the constructor must outlive it.
class StepTerms {
 public:
  /// The factors of the matrices in H.
  struct Factors {
    double mass = 0;
    double damping = 0;
    std::vector<double> relaxing{};

    bool operator==(const Factors&) const = default;
  };

  /// `values` are those of the `fixed` unknowns at the step's end, and zero elsewhere.
  StepTerms(const TimeMatrices& matrices, const Motion& from, const Plan& plan,
            const std::vector<char>& fixed, const Vector& values)
      : matrices_(matrices), from_(from), plan_(plan), fixed_(fixed), values_(values) {
    anchor_ = from.u;
    if (settling()) add_scaled(anchor_, -plan.span, from.velocity);
    if (plan.slope.size() > 0) add_scaled(anchor_, plan.step - plan.span, plan.slope);
    if (matrices.damping) factors_.damping = 1 / plan.span;
    if (matrices.mass) predict();
    for (int j = 0; j < count(matrices.relaxing); ++j) weigh_relaxation(j);
  }

  const Factors& factors() const { return factors_; }
  const std::vector<char>& fixed() const { return fixed_; }
  const Vector& values() const { return values_; }
  /// The u at which the rate is zero.
  const Vector& anchor() const { return anchor_; }

  /// The u that keeps the last rate.
  Vector coasting() const { return with_values(combination(1, anchor_, plan_.span, from_.rate)); }
  /// The last u, with the new prescribed values.
  Vector resting() const { return with_values(from_.u); }

  /// H(u).
  Vector force(const Vector& u) const {
    Vector sum = inertia(u);
    if (matrices_.damping) add_scaled(sum, 1, viscous(u));
    for (int j = 0; j < count(earlier_); ++j) add_scaled(sum, -1, relaxed(j, u));
    return sum;
  }

  /// H′ v.
  Vector change(const Vector& v) const {
    Vector sum = combination(factors_.mass, matrices_.mass.times(v), factors_.damping,
                             matrices_.damping.times(v));
    for (int j = 0; j < count(earlier_); ++j)
      add_scaled(sum, -factors_.relaxing[j], matrices_.relaxing[j].stiffness.times(v));
    return sum;
  }

  /// The motion with which a solution ends the step. Its energy has the parts of H alone, and of
  /// the dissipation only this step's.
  Motion finish(const Sites& sites, const Result& result) const {
    Motion next{.time = plan_.time, .u = with_values(result.u), .step = plan_.step};
    const Vector change = combination(1, next.u, -1, from_.u);
    next.mean_rate = combination(1 / plan_.step, next.u, -1 / plan_.step, from_.u);
    next.rate = rate(next.u);
    next.velocity = settling() ? from_.velocity : next.rate;
    next.inertia = inertia(next.u);
    next.viscous = viscous(next.u);
    if (result.remainder.size() > 0)
      add_scaled(next.viscous, factors_.damping, matrices_.damping.times(result.remainder));
    next.energy.dissipated = (dot(from_.viscous, change) + dot(next.viscous, change)) / 2;
    relax(next, result.remainder);
    if (from_.step > 0) {
      next.bends = {largest(combination(1, next.mean_rate, -1, from_.mean_rate)), from_.bends[0]};
    } else {
      constexpr double per_step = 9;  // after a probe, the rate at the end leads the mean by k/9
      next.bends.fill(per_step * largest(combination(1, next.rate, -1, next.mean_rate)));
    }
    if (!matrices_.mass) return next;
    if (!settling()) move_masses(next);
    next.energy.kinetic = dot(next.velocity, matrices_.mass.times(next.velocity)) / 2;
    next.shaken = shaken_;
    if (trapezoidal() && blend_ > 0 &&
        blend_ == viscous_blend())  // what the blend takes, the viscosity would have taken
      next.energy.dissipated += (dot(from_.inertia, change) + dot(next.inertia, change)) / 2 +
                                from_.energy.kinetic - next.energy.kinetic;
    watch_kinks(sites, result, next);
    watch_drivers(sites, result, next);
    return next;
  }

 private:
  static constexpr double most_blend = 0.25;
  static constexpr double noise = 1e-9;  ///< Of the displacement.

  double viscous_blend() const {
    return std::min(most_blend, matrices_.least_retardation / plan_.step);
  }
  bool settling() const { return plan_.kind == Plan::Kind::settle; }
  bool trapezoidal() const { return plan_.kind == Plan::Kind::step && !plan_.euler; }

  Vector with_values(Vector u) const { return detail::with_values(std::move(u), fixed_, values_); }

  /// Both u and M u̇ follow y = y₀ + (1 − α) k (ẏ₀ + ẏ)/2 + α ((k − h) slope + h ẏ). That is the
  /// trapezoidal rule for α = 0, and the rule of the rate for α = 1. The first would let a
  /// vibration that is too fast for the step ring for ever, so a viscous body gets a little of the
  /// second. So does one that supports or obstacles accelerate, where the ringing would even grow.
  void predict() {
    shaken_ = from_.shaken || (!settling() && changes_rate(from_, plan_.step, fixed_, values_));
    blend_ = shaken_ || from_.calming_steps > 0 ? most_blend : viscous_blend();
    if (plan_.euler || plan_.damped) blend_ = 1;
    const double early = (1 - blend_) * plan_.step / 2;
    reach_ = early + blend_ * plan_.span;
    factors_.mass = 1 / (reach_ * reach_);
    if (settling()) {
      predicted_ = with_values(from_.u);
      carried_ = zeros(predicted_.size());
      return;
    }
    carried_ = combination(early / reach_, from_.inertia,
                           blend_ * (plan_.step - plan_.span) / reach_, from_.mean_inertia);
    predicted_ = from_.u;
    add_scaled(predicted_, blend_, combination(1, anchor_, -1, from_.u));
    add_scaled(predicted_, early + reach_, from_.velocity);
    // A prescribed unknown has the velocity of its data, which the trapezoidal rule would make
    // ring.
    for (int i = 0; i < predicted_.size(); ++i) {
      if (fixed_[i] == 0) continue;
      const double velocity = (values_[i] - anchor_[i]) / plan_.span;
      predicted_[i] = values_[i] - reach_ * (velocity - from_.velocity[i]);
    }
  }

  /// To second order, q is exact for a u that is linear in the step.
  void weigh_relaxation(int j) {
    constexpr double series_below = 1e-5;
    const double x = plan_.step / matrices_.relaxing[j].time;
    const double grown = -std::expm1(-x);
    const double exact = x < series_below ? x / 2 - x * x / 6 : 1 - grown / x;
    const double theta = plan_.unrelaxed ? 0 : plan_.euler ? 1 / (1 + 1 / x) : exact;
    factors_.relaxing.push_back(theta);
    earlier_.push_back(trapezoidal()
                           ? combination(1 - grown, from_.creep[j], grown - theta, from_.u)
                           : combination(1 - theta, from_.creep[j], 0, from_.u));
  }

  Vector rate(const Vector& u) const {
    Vector difference = combination(1, u, -1, anchor_);
    for (double& entry : difference) entry /= plan_.span;
    return difference;
  }

  Vector creep(int j, const Vector& u) const {
    return combination(factors_.relaxing[j], u, 1, earlier_[j]);
  }

  // An accurate product would feel the rounding of the rate or of q, so it takes their parts
  // singly.

  /// C u̇.
  Vector viscous(const Vector& u) const {
    const ScaledMatrix& c = matrices_.damping;
    if (!c.extended()) return c.times(rate(u));
    return combination(factors_.damping, c.times(u), -factors_.damping, c.times(anchor_));
  }

  /// B q.
  Vector relaxed(int j, const Vector& u) const {
    const ScaledMatrix& b = matrices_.relaxing[j].stiffness;
    if (!b.extended()) return b.times(creep(j, u));
    return combination(factors_.relaxing[j], b.times(u), 1, b.times(earlier_[j]));
  }

  Vector inertia(const Vector& u) const {
    if (!matrices_.mass) return zeros(u.size());
    return combination(factors_.mass, matrices_.mass.times(combination(1, u, -1, predicted_)), -1,
                       carried_);
  }

  /// A relaxing part stores (q/2 − u)·Bq beyond what A does, and dissipates (u − q)·B dq.
  void relax(Motion& next, const Vector& remainder) const {
    next.relaxed = zeros(next.u.size());
    for (int j = 0; j < count(earlier_); ++j) {
      const ScaledMatrix& stiffness = matrices_.relaxing[j].stiffness;
      const Vector& before = from_.creep[j];
      const Vector& now = next.creep.emplace_back(creep(j, next.u));
      Vector force = relaxed(j, next.u);
      if (remainder.size() > 0) add_scaled(force, factors_.relaxing[j], stiffness.times(remainder));
      const Vector growth = stiffness.times(combination(1, now, -1, before));
      add_scaled(next.relaxed, 1, force);
      next.energy.strain += dot(now, force) / 2 - dot(next.u, force);
      next.energy.dissipated += dot(growth, combination(0.5, next.u, -0.5, now)) +
                                dot(growth, combination(0.5, from_.u, -0.5, before));
    }
  }

  /// An unknown that has no mass, or is prescribed, keeps the rate as its velocity.
  void move_masses(Motion& next) const {
    const Vector masses = diagonal_of(*matrices_.mass.matrix);
    next.mean_inertia =
        combination(reach_ / plan_.step, next.inertia, reach_ / plan_.step, carried_);
    for (int i = 0; i < masses.size(); ++i) {
      if (fixed_[i] == 0 && masses[i] > 0)
        next.velocity[i] = from_.velocity[i] + (next.u[i] - predicted_[i]) / reach_;
    }
  }

  /// How far a motion moves a site.
  static double size_at(const Sites& sites, int site, const Vector& motion) {
    double size = 0;
    for (int r = sites.first_row[site]; r < sites.first_row[site + 1]; ++r) {
      if (sites.squared_norm(r) > 0)
        size = std::max(size, std::abs(sites.trace(r, motion)) / std::sqrt(sites.squared_norm(r)));
    }
    return size;
  }

  /// Where a kink changes the velocity of a mass, the trapezoidal rule would make both ring.
  void watch_kinks(const Sites& sites, const Result& result, Motion& next) const {
    constexpr double abrupt = 2;  // times the greatest change in the step before
    const double least = noise * largest(next.u) / plan_.step;
    const Vector masses = diagonal_of(*matrices_.mass.matrix);
    Vector change =
        combination(1, next.mean_rate, -1, from_.step > 0 ? from_.mean_rate : from_.velocity);
    for (int i = 0; i < change.size(); ++i) change[i] = masses[i] > 0 ? change[i] : 0;
    double greatest = 0;
    for (int i = 0; i < sites.size(); ++i) {
      if (result.active[i]) next.kinked.push_back(sites.key[i]);
      if (!result.active[i] && !std::ranges::binary_search(from_.kinked, sites.key[i])) continue;
      greatest = std::max(greatest, size_at(sites, i, change));
    }
    std::ranges::sort(next.kinked);
    if (greatest <= least || settling()) return;
    next.jolt = greatest > abrupt * from_.bends[0] ? Jolt::struck : Jolt::guided;
  }

  /// Sites drive a ringing in two ways. A kink that holds one through two steps and changes its
  /// rate is a support that accelerates, such as a lift or a cam. And Coulomb friction that slides
  /// feeds the fast modes, whose frequencies the trapezoidal rule crowds together.
  void watch_drivers(const Sites& sites, const Result& result, Motion& next) const {
    constexpr double noticeable = 0.1;  // of the greatest change anywhere
    constexpr int calming_steps = 30;   // leave a thousandth of the ringing
    if (settling() || shaken_) return;
    std::ranges::set_intersection(from_.kinked, next.kinked, std::back_inserter(next.held));
    next.calming_steps = std::max(0, from_.calming_steps - 1);
    if (from_.held.empty() && !sites.coupled) return;
    const Vector& before = from_.step > 0 ? from_.mean_rate : from_.velocity;
    const Vector change = combination(1, next.mean_rate, -1, before);
    const double least = std::max(noticeable * next.bends[0], noise * largest(next.u) / plan_.step);
    for (int i = 0; i < sites.size(); ++i) {
      const int normal = sites.scaled_by[i];
      const bool drives = result.active[i]
                              ? std::ranges::binary_search(from_.held, sites.key[i]) &&
                                    size_at(sites, i, change) > least
                              : normal >= 0 && result.multipliers[sites.first_row[normal]] > 0;
      if (drives) next.calming_steps = calming_steps;
    }
  }

  const TimeMatrices& matrices_;
  const Motion& from_;
  const Plan& plan_;
  const std::vector<char>& fixed_;
  const Vector& values_;
  Factors factors_;
  Vector anchor_;
  double blend_ = 0;  ///< α.
  bool shaken_ = false;
  double reach_ = 0;  ///< r.
  Vector predicted_;
  Vector carried_;
  std::vector<Vector> earlier_;
};

}  // namespace vhi::detail
