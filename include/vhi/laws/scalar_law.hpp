#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/core/concepts.hpp"
#include "vhi/laws/graph.hpp"

namespace vhi {
namespace detail {

/// Estimates the steepest fall of a derivative from secants at all scales round its kinks. It
/// guides the solvers' step sizes, and proves nothing.
inline Softening sampled_softening(const Term& term) {
  Softening result{.certain = false};
  std::vector<double> centres = term.kinks;
  centres.push_back(0);
  for (const double centre : centres) {
    for (const double side : {-1.0, 1.0}) {
      double near = centre + side * std::max(1e-15, 1e-6 * std::abs(centre));
      while (std::abs(near - centre) < 1e6) {
        const double far = centre + 1.5 * (near - centre);
        const auto between = [&](double kink) { return (kink - near) * (kink - far) <= 0; };
        if (std::ranges::any_of(term.kinks, between)) break;
        const double force = term.derivative(near);
        const double change = term.derivative(far) - force;
        if (std::isfinite(change) && std::abs(change) > 1e-9 * std::abs(force)) {
          result.slope = std::max(result.slope, -change / (far - near));
        }
        near = far;
      }
    }
  }
  return result;
}

inline Softening stated_softening(double alpha) {
  require(alpha >= 0, "a law's nonconvexity must not be negative; it is ", alpha);
  return std::isfinite(alpha) ? Softening{.slope = alpha} : Softening{.jumps = true};
}

}  // namespace detail

/// A law of one variable: piecewise smooth potentials and bounds. Laws add with `+`.
class ScalarLaw : public Law {
 public:
  /// The zero law.
  ScalarLaw() : ScalarLaw({}, -infinity, infinity) {}

  /// A potential of your own.
  template <ClarkeRegular Psi>
  ScalarLaw(const Psi& psi) : ScalarLaw({term_of(psi)}, -infinity, infinity) {}

  /// Internal.
  ScalarLaw(std::vector<detail::Term> terms, double lower, double upper)
      : Law(std::make_shared<const detail::Graph>(std::move(terms), lower, upper)) {}

  /// j(z); infinite outside the bounds.
  double value(double z) const {
    return z < graph().lower() || z > graph().upper() ? infinity : graph().value(z);
  }

  /// The ends of the Clarke subdifferential ∂j(z), for z within the bounds.
  std::pair<double, double> subdifferential(double z) const {
    const auto [left, right] = graph().limits(z);
    return {std::min(left, right), std::max(left, right)};
  }

  using Law::prox;
  double prox(double y, double t) const { return prox(SiteVector::Constant(1, y), t)[0]; }

  friend ScalarLaw operator+(const ScalarLaw& a, const ScalarLaw& b) {
    std::vector<detail::Term> terms = a.graph().terms();
    terms.insert(terms.end(), b.graph().terms().begin(), b.graph().terms().end());
    return {std::move(terms), std::max(a.graph().lower(), b.graph().lower()),
            std::min(a.graph().upper(), b.graph().upper())};
  }

  /// Internal.
  const detail::Graph& graph() const { return static_cast<const detail::Graph&>(model()); }

 private:
  template <ClarkeRegular Psi>
  static detail::Term term_of(const Psi& source) {
    const auto psi = std::make_shared<const Psi>(source);
    detail::Term term{[psi](double z) { return psi->value(z); },
                      [psi](double z) { return psi->derivative(z); }};
    for (const double kink : psi->kinks()) term.kinks.push_back(kink);
    if constexpr (requires { psi->second_derivative(0.0); }) {
      term.second_derivative = [psi](double z) { return psi->second_derivative(z); };
    }
    if constexpr (requires { psi->prox(0.0, 1.0); }) {
      term.prox = [psi](double y, double t) { return psi->prox(y, t); };
    }
    if constexpr (requires { psi->nonconvexity(); }) {
      term.softening = detail::stated_softening(psi->nonconvexity());
    } else {
      term.softening = detail::sampled_softening(term);
    }
    return term;
  }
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

inline ScalarLaw custom_law(const Potential& psi) {
  detail::require(psi.value && psi.derivative, "a custom law needs both a value and a derivative");
  detail::Term term{psi.value, psi.derivative, psi.second_derivative, {}, psi.kinks};
  term.softening = psi.nonconvexity ? detail::stated_softening(*psi.nonconvexity)
                                    : detail::sampled_softening(term);
  return {{std::move(term)}, -infinity, infinity};
}

/// The constraint lower ≤ z ≤ upper.
inline ScalarLaw bounds(double lower, double upper) {
  return {{}, lower, upper};
}

/// The unilateral limit z ≤ gap (the paper's g).
inline ScalarLaw unilateral(double gap = 0) {
  return bounds(-infinity, gap);
}

/// The bilateral condition z = 0.
inline ScalarLaw bilateral() {
  return bounds(0, 0);
}

}  // namespace vhi
