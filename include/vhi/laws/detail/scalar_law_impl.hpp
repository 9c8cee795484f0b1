#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/laws/detail/graph.hpp"
#include "vhi/laws/scalar_law.hpp"

namespace vhi {

VHI_INLINE ScalarLaw::ScalarLaw(std::vector<detail::Term> terms, double lower, double upper)
    : Law(share<const detail::Graph>(std::move(terms), lower, upper)) {}

VHI_INLINE ScalarLaw::ScalarLaw() : ScalarLaw({}, -infinity, infinity) {}

VHI_INLINE double ScalarLaw::value(double z) const {
  return detail::graph_of(*this)->value(1, &z, 0);
}

VHI_INLINE std::pair<double, double> ScalarLaw::subdifferential(double z) const {
  const auto [left, right] = detail::graph_of(*this)->limits(z);
  return {std::min(left, right), std::max(left, right)};
}

VHI_INLINE double ScalarLaw::prox(double y, double t) const {
  return prox(SiteVector::Constant(1, y), t)[0];
}

VHI_INLINE ScalarLaw operator+(const ScalarLaw& a, const ScalarLaw& b) {
  std::vector<detail::Term> terms = detail::graph_of(a)->terms();
  terms.insert(terms.end(), detail::graph_of(b)->terms().begin(),
               detail::graph_of(b)->terms().end());
  return {std::move(terms), std::max(detail::graph_of(a)->lower(), detail::graph_of(b)->lower()),
          std::min(detail::graph_of(a)->upper(), detail::graph_of(b)->upper())};
}

VHI_INLINE ScalarLaw custom_law(const Potential& psi) {
  detail::require(psi.value && psi.derivative, "a custom law needs both a value and a derivative");
  detail::Term term{psi.value, psi.derivative, psi.second_derivative, {}, psi.kinks};
  term.softening = psi.nonconvexity ? detail::stated_softening(*psi.nonconvexity)
                                    : detail::sampled_softening(term);
  return detail::Access::make<ScalarLaw>(std::vector{std::move(term)}, -infinity, infinity);
}

VHI_INLINE ScalarLaw bounds(double lower, double upper) {
  return detail::Access::make<ScalarLaw>(std::vector<detail::Term>{}, lower, upper);
}

VHI_INLINE ScalarLaw unilateral(double gap) {
  return bounds(-infinity, gap);
}

VHI_INLINE ScalarLaw bilateral() {
  return bounds(0, 0);
}

}  // namespace vhi
