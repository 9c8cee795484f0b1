#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/core/concepts.hpp"
#include "vhi/core/detail/to_law.hpp"
#include "vhi/core/law.hpp"
#include "vhi/laws/detail/term.hpp"

namespace vhi {

/// A law of one variable: piecewise smooth potentials and bounds. Laws add with `+`.
///
/// `a + b` is the sum of the potentials within the bounds of both, and throws if those admit no
/// value.
class ScalarLaw : public Law {
 public:
  /// The zero law.
  ScalarLaw();

  /// A potential of your own. Throws if a kink is not finite, the derivative is NaN beside one, or
  /// the stated nonconvexity is negative.
  template <ClarkeRegular Psi>
  ScalarLaw(const Psi& psi) : ScalarLaw({detail::term_of(psi)}, -infinity, infinity) {}

  /// j(z); infinite outside the bounds.
  double value(double z) const;

  /// The ends of the Clarke subdifferential ∂j(z), for z within the bounds.
  std::pair<double, double> subdifferential(double z) const;

  /// The map for a `SiteVector`, which must have one entry.
  using Law::prox;
  /// argmin j(p) + (p − y)²/(2t). Throws unless t > 0.
  double prox(double y, double t) const;

  /// The sum of the potentials, within the bounds of both. Throws if those admit no value.
  friend ScalarLaw operator+(const ScalarLaw& a, const ScalarLaw& b);

 private:
  friend struct detail::Access;

  ScalarLaw(std::vector<detail::Term> terms, double lower, double upper);
};

/// A potential ψ given by lambdas, for `custom_law`.
struct Potential {
  std::function<double(double)> value{};              ///< ψ(z). Required.
  std::function<double(double)> derivative{};         ///< ψ′(z) between the kinks. Required.
  std::vector<double> kinks{};                        ///< Where the derivative jumps.
  std::function<double(double)> second_derivative{};  ///< Default: by differences.
  /// α_ψ ≥ 0. The uniqueness check needs it, the solvers do not.
  std::optional<double> nonconvexity{};
};

/// The law of a potential from lambdas. Throws if the value or the derivative is missing, a kink is
/// not finite, the derivative is NaN beside one, or the nonconvexity is negative.
ScalarLaw custom_law(const Potential& psi);

/// The constraint lower ≤ z ≤ upper. Either side may be open, by −∞ or `infinity`. Throws if the
/// bounds admit no finite value.
ScalarLaw bounds(double lower, double upper);

/// The unilateral limit z ≤ gap (the paper's g), of either sign. Throws for NaN or −∞.
ScalarLaw unilateral(double gap = 0);

/// The bilateral condition z = 0.
ScalarLaw bilateral();

template <ClarkeRegular Psi>
struct detail::LawOf<Psi> {
  static Law wrap(const Psi& psi) { return ScalarLaw(psi); }
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/laws/detail/scalar_law_impl.hpp"
#endif
