#pragma once

#include <utility>
#include <vector>

#include "vhi/laws/detail/graph.hpp"
#include "vhi/laws/friction.hpp"

namespace vhi::detail {

/// A friction law j(|z|) that falls, continued from a slip s: j(s + |z|) − j(s). Any other stays.
inline Law after_slip(const Law& law, double s) {
  const auto* graph = dynamic_cast<const Graph*>(model_of(law).profile());
  if (graph == nullptr || graph == &model_of(law) || !graph->softening.falls()) return law;
  std::vector<Term> terms;
  for (const Term& term : graph->terms()) {
    Term& out = terms.emplace_back(term);
    out.value = [s, f = term.value](double z) { return f(s + z) - f(s); };
    out.derivative = [s, f = term.derivative](double z) { return f(s + z); };
    if (term.second_derivative)
      out.second_derivative = [s, f = term.second_derivative](double z) { return f(s + z); };
    out.prox = nullptr;
    for (double& kink : out.kinks) kink -= s;
  }
  return radial(Access::make<ScalarLaw>(std::move(terms), -infinity, graph->upper()));
}

}  // namespace vhi::detail
