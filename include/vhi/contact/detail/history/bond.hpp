#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>

#include "vhi/contact/detail/stage.hpp"
#include "vhi/contact/detail/zone.hpp"

namespace vhi::detail {

/// A cohesive law at one point.
///
/// For a fixed share B of shear in the squared separation, it is bilinear in the separation's
/// length. The tractions start the damage when (σ/strength)² + (τ/shear strength)² = 1, and the
/// toughness is linear in B. The state is the secant stiffness and the share of the toughness that
/// is spent, so that a change of B neither heals the bond nor creates energy.
class Bond {
 public:
  /// What is left of the law: it rises to the traction `peak` at the separation `onset`, and is
  /// zero from `end` on.
  struct Shape {
    double onset = 0;
    double peak = 0;
    double end = 0;

    bool operator==(const Shape&) const = default;

    Law law() const {
      return radial(piecewise_linear({{0, 0}, {onset, peak}, {end, 0}, {2 * end, 0}}));
    }

    /// The share of the fall that a separation has passed.
    double fallen(double separation) const {
      return std::clamp((separation - onset) / (end - onset), 0.0, 1.0);
    }
  };

  Bond(const ContactZone& zone, const Point& x) {
    const auto constant = [&](const Field& field, const char* key) {
      const double value = field(x, 0);
      if (!(value > 0 && std::isfinite(value)))
        fail("the cohesive ", key, " on \"", zone.name, "\" must be positive; it is ", value);
      return value;
    };
    const Cohesive& given = zone.contact.cohesive;
    stiffness = constant(given.stiffness, "stiffness");
    strength_ = constant(given.strength, "strength");
    toughness_ = constant(given.toughness, "toughness");
    shear_strength_ =
        given.shear_strength ? constant(given.shear_strength, "shear_strength") : strength_;
    shear_toughness_ =
        given.shear_toughness ? constant(given.shear_toughness, "shear_toughness") : toughness_;
    const auto check = [&](double strength, double toughness, const char* key) {
      const double stored = strength * strength / (2 * stiffness);
      require(toughness > stored, "the cohesive ", key, " on \"", zone.name, "\" is ", toughness,
              ", but the bond already stores ", stored, " at its strength; raise the stiffness");
    };
    check(strength_, toughness_, "toughness");
    check(shear_strength_, shear_toughness_, "shear_toughness");
  }

  /// A guess that cannot break the bond too early.
  double strongest_mixity() const { return shear_strength_ > strength_ ? 1 : 0; }

  Shape shape(const PointState& state, double mixity) const {
    constexpr double least_fall = 1.001;  // the end over the onset
    const double strength =
        strength_ / std::sqrt(1 + mixity * (std::pow(strength_ / shear_strength_, 2) - 1));
    const double toughness = toughness_ + mixity * (shear_toughness_ - toughness_);
    const double peak = strength * (1 - state.damage);
    const double onset = peak / state.secant;
    return {onset, peak, std::max(2 * toughness / strength, least_fall * onset)};
  }

  double stiffness;

 private:
  double strength_;
  double toughness_;
  double shear_strength_;
  double shear_toughness_;
};

/// Throws if the constants of a zone's bond or wear are out of range.
inline void check_ageing(const Mesh& mesh, const ContactZone& zone) {
  const Point x = zone.any_point(mesh);
  if (zone.contact.cohesive) std::ignore = Bond(zone, x);
  if (!zone.contact.wear) return;
  const double wear = finite_value(zone.contact.wear, x, 0, "the wear");
  require(wear >= 0, "the wear on \"", zone.name, "\" must not be negative; it is ", wear);
  for (const int f : zone.opposite_facets)
    require(!std::ranges::binary_search(zone.facets, f), "the contact on \"", zone.name,
            "\" has wear, so on and against must be separate surfaces");
}

}  // namespace vhi::detail
