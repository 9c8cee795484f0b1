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
class ScalarLaw : public Law {
 public:
  /// The zero law.
  ScalarLaw();

  /// A potential of your own.
  template <ClarkeRegular Psi>
  ScalarLaw(const Psi& psi) : ScalarLaw({detail::term_of(psi)}, -infinity, infinity) {}

  /// j(z); infinite outside the bounds.
  double value(double z) const;

  /// The ends of the Clarke subdifferential ∂j(z), for z within the bounds.
  std::pair<double, double> subdifferential(double z) const;

  using Law::prox;
  double prox(double y, double t) const;

  friend ScalarLaw operator+(const ScalarLaw& a, const ScalarLaw& b);

 private:
  friend struct detail::Access;

  ScalarLaw(std::vector<detail::Term> terms, double lower, double upper);
};

/// A potential ψ given by lambdas, for `custom_law`.
struct Potential {
  std::function<double(double)> value{};
  std::function<double(double)> derivative{};
  std::vector<double> kinks{};                        ///< Where the derivative jumps.
  std::function<double(double)> second_derivative{};  ///< Default: by differences.
  std::optional<double>
      nonconvexity{};  ///< α_ψ. The uniqueness check needs it, the solvers do not.
};

/// The law of a potential from lambdas.
ScalarLaw custom_law(const Potential& psi);

/// The constraint lower ≤ z ≤ upper.
ScalarLaw bounds(double lower, double upper);

/// The unilateral limit z ≤ gap (the paper's g).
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
