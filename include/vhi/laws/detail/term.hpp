#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "vhi/core/concepts.hpp"
#include "vhi/core/detail/law_model.hpp"
#include "vhi/core/detail/members.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

/// A piecewise smooth summand of a scalar law.
struct Term {
  std::function<double(double)> value;
  std::function<double(double)> derivative;
  std::function<double(double)> second_derivative{};  ///< Optional.
  std::function<double(double, double)> prox{};       ///< Optional.
  std::vector<double> kinks{};
  Softening softening{};
  bool piecewise_linear = false;  ///< The derivative is affine between the kinks.
  bool thread_safe = false;
  /// Where the user gave it. Beyond, it is only continued.
  std::array<double, 2> given{-infinity, infinity};
};

/// Estimates the steepest fall of a derivative from secants at all scales round its kinks. It
/// guides the solvers' step sizes, and proves nothing.
Softening sampled_softening(const Term& term);

/// From a user's α_ψ.
Softening stated_softening(double alpha);

template <ClarkeRegular Psi>
Term term_of(const Psi& source) {
  const auto psi = share<const Psi>(source);
  Term term{[psi](double z) { return psi->value(z); },
            [psi](double z) { return psi->derivative(z); }};
  for (const double kink : psi->kinks()) term.kinks.push_back(kink);
  if constexpr (requires { psi->second_derivative(0.0); }) {
    term.second_derivative = [psi](double z) { return psi->second_derivative(z); };
  } else {
    static_assert(
        !requires { method(&Psi::second_derivative); },
        "a law's second_derivative must be a const member that takes a double");
  }
  if constexpr (requires { psi->prox(0.0, 1.0); }) {
    term.prox = [psi](double y, double t) { return psi->prox(y, t); };
  } else {
    static_assert(
        !requires { method(&Psi::prox); } && !requires(Psi& copy) { copy.prox(0.0, 1.0); },
        "a law's prox must be a const member that takes two doubles, y and t");
  }
  if constexpr (requires { psi->nonconvexity(); }) {
    term.softening = stated_softening(psi->nonconvexity());
  } else {
    static_assert(
        !requires { method(&Psi::nonconvexity); },
        "a law's nonconvexity must be a const member without arguments");
    term.softening = sampled_softening(term);
  }
  return term;
}

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/laws/detail/term_impl.hpp"
#endif
