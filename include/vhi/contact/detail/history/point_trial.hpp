#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "vhi/contact/detail/history/bond.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/laws/detail/yielding_law.hpp"

namespace vhi::detail {

/// A point with a history, during one step. Its laws rest on guesses of the step's slip and of its
/// bond's mixity, which are revised until a result confirms them.
class PointTrial {
 public:
  /// What a result makes of the point. The energies are this step's.
  struct Outcome {
    PointState state{};
    double dissipated = 0;
    double work = 0;
    /// What the mean of the normal and the bond's force has taken beyond all that. It is the error
    /// of the trapezoidal rule where a law bends.
    double taken = 0;
    double slip = 0;
    double separation = 0;
    double force = 0;
  };

  /// `number` counts the step's points. `modulus` is that of the body there, and `spacing` the size
  /// of a facet.
  PointTrial(int number, const ContactZone& zone, const Point& x, const Stage& stage,
             const PointState& from, double modulus, double spacing)
      : number_(number),
        zone_(zone),
        position_(x),
        time_(stage.time),
        from_(from),
        duration_(stage.time - stage.previous_time),
        spacing_(spacing),
        stiffness_(modulus / spacing),
        settling_(stage.settling),
        mixity_(from.mixity),
        slip_(from.speed * duration_) {
    if (from.secant > 0) bond_.emplace(zone, x);
    if (!zone.contact.compliance) gap_ = finite_value(zone.contact.gap, x, stage.time, "the gap");
    clearance_ = finite_value(zone.contact.clearance, x, stage.time, "the clearance");
    if (stage.points && std::isnan(from.penetration)) {  // it met nothing before the step
      from_.gap = gap_;
      from_.clearance = clearance_;
    }
    if (!zone.contact.wear) return;
    // At the step's middle, which is of second order.
    wear_ = finite_value(zone.contact.wear, x, stage.time - duration_ / 2, "the wear");
    require(wear_ >= 0, "the wear on \"", zone.name, "\" must not be negative; it is ", wear_);
  }

  int number() const { return number_; }
  const PointState& from() const { return from_; }
  double spacing() const { return spacing_; }
  bool bonded() const { return bond_ && !torn_; }

  /// By how much further the point must go to touch.
  double recess() const { return from_.start_gap + from_.wear + known_wear(); }

  Law normal_law(const Law& law) const {
    if (!(compliance() > 0)) return law;
    return Access::make<Law>(share<const YieldingLaw>(law, compliance()));
  }

  /// All zero if it is not bonded.
  Bond::Shape shape() const {
    return bond_ && !torn_ ? bond_->shape(from_, mixity_) : Bond::Shape{};
  }

  /// Completes a point that was read from the normal and the friction site alone. The bond's
  /// multiplier is in space, and `origin` is the displacement at the step's start.
  Outcome read(ContactPoint& point, const Point& origin, const Point& bond_multiplier) const {
    const double worn = known_wear() + compliance() * std::max(point.pressure, 0.0);
    point.penetration -= from_.start_gap + from_.wear + worn;
    Outcome out{.state = from_, .slip = point.slip.norm()};
    PointState& state = out.state;
    state.wear += worn;
    state.speed = duration_ > 0 ? out.slip / duration_ : 0;
    state.pressure = point.pressure;
    if (duration_ > 0 && point.friction.norm() > 0) state.slipped += out.slip;
    state.wear_per_slip = wear_ * std::max(point.pressure, 0.0);
    out.force = point.weight * point.pressure;
    state.friction = point.weight * point.friction;
    state.gap = gap_;
    state.clearance = clearance_;
    const double force = point.weight * (from_.pressure + point.pressure) / 2;
    out.dissipated = force * worn - (from_.friction + state.friction).dot(point.slip) / 2;
    out.work = -force * (gap_ - from_.gap + clearance_ - from_.clearance);
    state.penetration = point.penetration;
    state.bond_force = point.weight * bond_multiplier;
    const double approach = approach_of(point, origin);
    out.taken = force * (approach - (gap_ - from_.gap)) -
                point.weight * normal_potential(point.penetration, approach);
    if (bond_) {
      const double broken = stretch(*bond_, point, out);
      out.dissipated += broken;
      out.taken +=
          (from_.bond_force + state.bond_force).dot(point.slip + approach * point.normal) / 2 -
          broken - (state.bond_energy - from_.bond_energy);
    }

    const double normal = bond_multiplier.dot(point.normal);
    point.pressure += normal;
    point.friction -= bond_multiplier - normal * point.normal;
    if (state.secant > 0) point.state = ContactState::stick;
    point.damage = state.damage;
    point.wear = state.wear;
    return out;
  }

  /// The error in the depth that the guess of the slip has caused.
  double wear_error(const Outcome& outcome) const {
    if (settling_) return 0;
    return wear_ * std::abs(outcome.slip - slip_) *
           std::max({0.0, from_.pressure, outcome.state.pressure});
  }
  void take_slip(const Outcome& outcome) {
    if (!settling_) slip_ = outcome.slip;
  }

  /// Moves the mixity towards the result's by a share. Returns whether that changes the result.
  bool take_mixity(const Outcome& outcome, double share) {
    constexpr double noticeable = 1e-4;
    if (!bonded()) return false;
    const Bond::Shape old = shape();
    mixity_ += share * (outcome.state.mixity - mixity_);
    const Bond::Shape now = shape();
    return outcome.separation > std::min(old.onset, now.onset) &&
           std::abs(now.peak / old.peak - 1) + std::abs(now.end / old.end - 1) > noticeable;
  }

  /// A bond that has broken lets friction act in the same step. Returns whether that is news.
  bool take_rupture(const Outcome& outcome) {
    if (!bonded() || !zone_.contact.friction || outcome.state.secant > 0) return false;
    return torn_ = true;
  }

 private:
  /// The step wears by κ s ((1 − θ) p₀ + θ p₁). θ is ½, unless that would take more than it takes
  /// to relieve p₀.
  double theta() const { return 1 - 1 / std::max(2.0, wear_ * slip_ * stiffness_); }
  double known_wear() const {
    return wear_ * slip_ * (1 - theta()) * std::max(from_.pressure, 0.0);
  }
  double compliance() const { return wear_ * slip_ * theta(); }

  /// By how much the penetration has grown in the step. The last one may be unknown, or that of a
  /// far face.
  double approach_of(const ContactPoint& point, const Point& origin) const {
    const Point moved = point.displacement - origin;
    const double grown = point.penetration - from_.penetration;
    return std::abs(grown) <= moved.norm() + spacing_ ? grown : moved.dot(point.normal);
  }

  /// What a compliance has stored on that way.
  double normal_potential(double penetration, double approach) const {
    if (!zone_.contact.compliance) return 0;
    const ScalarLaw law = zone_.normal_law(position_, time_);
    const double before = penetration - approach;
    return model_of(law).value(1, &penetration, infinity) -
           model_of(law).value(1, &before, infinity);
  }

  /// Returns the energy of the step's damage.
  double stretch(const Bond& bond, const ContactPoint& point, Outcome& out) const {
    PointState& state = out.state;
    state.slide += point.slip - from_.slide.dot(point.normal) * point.normal;
    out.separation = std::hypot(std::min(point.penetration, 0.0), state.slide.norm());
    const Bond::Shape law = bond.shape(from_, mixity_);
    constexpr double telling = 1e-6;  // of the onset: less is the solver's error
    state.mixity = out.separation > telling * law.onset
                       ? std::pow(state.slide.norm() / out.separation, 2)
                       : mixity_;
    const double fallen = torn_ ? 1 : law.fallen(out.separation);
    if (fallen > 0) {
      state.damage = 1 - (1 - from_.damage) * (1 - fallen);
      state.secant = state.damage < 1 ? law.peak * (1 - fallen) / out.separation : 0;
    }
    state.bond_energy = point.weight * state.secant * out.separation * out.separation / 2;
    return point.weight * fallen * law.peak * law.end / 2;
  }

  int number_;
  const ContactZone& zone_;
  Point position_;
  double time_;
  PointState from_;
  double duration_;
  double spacing_;
  double stiffness_;  ///< A bound for the pressure that a unit of wear relieves.
  bool settling_;
  double mixity_;
  double slip_;
  std::optional<Bond> bond_;
  bool torn_ = false;
  double wear_ = 0;
  double gap_ = 0;
  double clearance_;
};

/// What a result makes of a step's points. Those that it has no sites for have no outcome.
class PointOutcomes {
 public:
  void set(const PointTrial& point, const PointTrial::Outcome& outcome) {
    if (point.number() >= count(all_)) all_.resize(point.number() + 1);
    all_[point.number()] = outcome;
  }

  const PointTrial::Outcome* find(const PointTrial& point) const {
    if (point.number() >= count(all_)) return nullptr;
    const std::optional<PointTrial::Outcome>& outcome = all_[point.number()];
    return outcome ? &*outcome : nullptr;
  }

 private:
  std::vector<std::optional<PointTrial::Outcome>> all_;
};

}  // namespace vhi::detail
