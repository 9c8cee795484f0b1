#pragma once

#include <concepts>

#include "vhi/core/concepts.hpp"
#include "vhi/core/law.hpp"

namespace vhi::detail {

inline const LawModel& model_of(const Law& law) {
  return Access::data(law);
}

/// Anything but a law itself.
template <class T>
concept NotALaw = !std::convertible_to<const T&, Law>;

/// `wrap(psi)` makes the law of a user's potential. The specialisations are in `vhi/laws`.
template <class Psi>
struct LawOf;

/// Fails to compile, and names the concept that the type was probably meant to satisfy.
template <class Psi>
void explain_missing_concept() {
  if constexpr (requires { &Psi::gradient; }) {
    static_assert(VectorPotential<Psi>,
                  "a potential of a vector must satisfy vhi::VectorPotential: const members "
                  "value(z) and gradient(z)");
  } else {
    static_assert(
        ClarkeRegular<Psi>,
        "a potential must satisfy vhi::ClarkeRegular: const members value(z), derivative(z) and "
        "kinks(). A convex function takes convex_law, and a set constraint_law");
  }
}

template <NotALaw Psi>
Law to_law(const Psi& psi) {
  if constexpr (ClarkeRegular<Psi> || VectorPotential<Psi>) {
    return LawOf<Psi>::wrap(psi);
  } else {
    explain_missing_concept<Psi>();
    throw Error("not a law");  // never compiled, but keeps the message above the only one
  }
}

}  // namespace vhi::detail
