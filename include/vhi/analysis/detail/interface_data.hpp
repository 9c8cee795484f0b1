#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <vector>

#include "vhi/analysis/detail/facet_data.hpp"
#include "vhi/core/detail/dense_solve.hpp"

namespace vhi::detail {

/// Gives both sides of each interface its traction, and adds to the cells' squared indicators the
/// energy that it would take to make the jump obey the laws between the nodes.
inline void add_interfaces(const ModelData& model, const Solution& solution, FacetData& facets,
                           std::vector<double>& squares) {
  const std::shared_ptr<const InterfaceState>& state = Access::interfaces(solution);
  const bool paired = std::ranges::any_of(
      model.zones, [](const ContactZone& zone) { return !!zone.contact.against; });
  require(paired == (state != nullptr), "the solution does not belong to this model");
  if (!paired) return;
  const Step step(model, {.time = solution.time, .pairing = state->pairing});
  std::map<int, Matrix> moments;  // of the traction against each facet's shape functions
  step.interfaces->sample(*state, solution.result.u, [&](const InterfaceSample& sample) {
    const ContactPoint& point = sample.point;
    squares[model.mesh().facet_cell(sample.carrier)] +=
        point.weight * facets.violation(model.zones[point.zone], sample.carrier, point);
    for (int k = 0; k < 2; ++k) {
      const int nodes = count(sample.shapes[k]);
      Matrix& own = moments[sample.facets[k]];
      if (own.size() == 0) own = Matrix::Zero(nodes, 3);
      for (int e = 0; e < own.size(); ++e)
        own(e) += (k == 0 ? 1 : -1) * sample.shapes[k][e % nodes] * point.force()[e / nodes];
    }
  });
  for (auto& entry : moments) {
    Matrix& values = entry.second;
    Patch patch(model.space(), entry.first);
    const int nodes = count(patch.nodes);
    Matrix mass = Matrix::Zero(nodes, nodes);
    patch.integrate(patch.rule(2 * model.space().order() + 2),
                    [&](const FacetPoint& at, double measure) {
                      for (int e = 0; e < mass.size(); ++e)
                        mass(e) += measure * model.space().girth(at.position) *
                                   at.shapes[e % nodes] * at.shapes[e / nodes];
                    });
    solve_dense(mass, values.data(), 3);
    facets.add_traction(entry.first, [&](const FacetPoint& at) {
      Point traction = Point::Zero();
      for (int e = 0; e < values.size(); ++e)
        traction[e / nodes] += at.shapes[e % nodes] * values(e);
      return traction;
    });
  }
}

}  // namespace vhi::detail
