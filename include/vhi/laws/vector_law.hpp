#pragma once

#include <memory>
#include <utility>

#include "vhi/core/detail/members.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/laws/detail/prox_law.hpp"
#include "vhi/laws/scalar_law.hpp"

namespace vhi {

/// The law of a potential ψ of up to three variables. Throws if it states a negative nonconvexity.
template <VectorPotential Psi>
Law vector_law(Psi potential) {
  const auto psi = detail::share<const Psi>(std::move(potential));
  detail::Softening softening{.certain = false};
  if constexpr (requires { psi->nonconvexity(); }) {
    softening = detail::stated_softening(psi->nonconvexity());
  } else {
    static_assert(
        !requires { detail::method(&Psi::nonconvexity); },
        "a law's nonconvexity must be a const member without arguments");
    softening.jumps = true;  // nothing is known, so the solvers take their shortest steps
  }
  const auto value = [psi](const SiteVector& z, double /*slack*/) { return psi->value(z); };
  if constexpr (requires(const SiteVector& y, double t) { psi->prox(y, t); }) {
    return detail::prox_law(
        [psi](const SiteVector& y, double t) -> SiteVector { return psi->prox(y, t); }, value,
        softening);
  } else {
    static_assert(
        !requires { detail::method(&Psi::prox); } &&
            !requires(Psi& copy, SiteVector& z) { copy.prox(z, 1.0); },
        "a law's prox must be a const member that takes a const vhi::SiteVector& and a double");
    return detail::smooth_law([psi](const SiteVector& z) -> SiteVector { return psi->gradient(z); },
                              value, softening);
  }
}

template <VectorPotential Psi>
  requires(!ClarkeRegular<Psi>)
struct detail::LawOf<Psi> {
  static Law wrap(const Psi& psi) { return vector_law(psi); }
};

/// The law of a convex density, given by its proximal map.
template <ConvexFunction Phi>
Law convex_law(Phi phi) {
  return detail::prox_law(detail::erase_function(std::move(phi)));
}

/// The law that confines a site to a convex set, given by its projection.
template <ConstraintSet K>
Law constraint_law(K set) {
  return detail::prox_law(detail::erase_set(std::move(set)));
}

}  // namespace vhi
