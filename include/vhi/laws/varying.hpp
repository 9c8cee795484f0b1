#pragma once

#include <concepts>
#include <functional>
#include <utility>

#include "vhi/core/field.hpp"
#include "vhi/laws/detail/law_source.hpp"
#include "vhi/laws/friction.hpp"
#include "vhi/laws/vector_law.hpp"

namespace vhi {

/// A law, or a function that gives one for each position x, or each x and load time t.
template <std::copy_constructible L>
class Varying {
 public:
  /// No law: `false` as a condition.
  Varying() = default;
  /// The same law everywhere, from anything that converts to L. If L is `Law`, a `ClarkeRegular`
  /// type or a `VectorPotential` serves too.
  template <detail::LawSource<L> Source>
  Varying(const Source& law)
      : function_([law = detail::as_law<L>(law)](const Point&, double) { return law; }),
        uniform_(true) {}
  /// From a callable `f(x)` or `f(x, t)` that returns any such law.
  template <detail::LawFunction<L> F>
    requires(!std::same_as<F, Varying>)
  Varying(F f)
      : function_([f = std::move(f)](const Point& x, double t) -> L {
          return detail::as_law<L>(detail::call_field(f, x, t));
        }) {}
  /// Any other class is a compiler error that names the concept which it misses.
  template <detail::Misfit<L> T>
    requires(!std::derived_from<T, Varying>)
  Varying(const T& /*misfit*/) {
    detail::explain_misfit<L, T>();
  }

  /// The law at x and t. Without one, it throws `std::bad_function_call`.
  L operator()(const Point& x, double t = 1) const { return function_(x, t); }
  /// Whether a law or a function was given.
  explicit operator bool() const { return static_cast<bool>(function_); }
  /// Whether it was made from one law, and not from a function.
  bool is_uniform() const { return uniform_; }

 private:
  std::function<L(const Point&, double)> function_;
  bool uniform_ = false;
};

/// A law for the tangential displacement.
struct Friction {
  /// Acts on the length of the slip: `tresca`, `slip_weakening`, or a profile of your own. Throws
  /// as `radial` does.
  Friction(const ScalarLaw& profile) : law(radial(profile)) {}
  /// The same with a `ClarkeRegular` type as the profile.
  template <ClarkeRegular Psi>
  Friction(const Psi& profile) : Friction(ScalarLaw(profile)) {}
  /// Acts on the length of the slip, in proportion to the pressure.
  Friction(const Coulomb& friction) : law(radial(friction.coefficient)), scaled_by_pressure(true) {}
  /// Acts on the slip as a vector in space, and need not be radial.
  Friction(Law vector_law) : law(std::move(vector_law)), in_space(true) {}
  /// The same with a `VectorPotential` as the law.
  template <VectorPotential Psi>
    requires(!ClarkeRegular<Psi>)
  Friction(const Psi& psi) : Friction(vector_law(psi)) {}

  Law law;                          ///< The potential of the slip vector.
  bool scaled_by_pressure = false;  ///< The pressure multiplies the law, as in Coulomb friction.
  bool in_space = false;     ///< The law sees the slip along x, y and z, not in a tangent basis.
  bool of_velocity = false;  ///< The law sees the rate of the slip; see `on_velocity`.
};

/// The same law on the velocity of the slip. With `slip_weakening`, the bound then falls with the
/// speed. It needs steps in time. A static solve throws.
inline Friction on_velocity(Friction friction) {
  friction.of_velocity = true;
  return friction;
}

}  // namespace vhi
