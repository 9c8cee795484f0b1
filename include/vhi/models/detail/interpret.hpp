#pragma once

#include <algorithm>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include "vhi/models/detail/solid.hpp"
#include "vhi/models/detail/step.hpp"
#include "vhi/models/solution.hpp"

namespace vhi::detail {

/// What equilibrium lacks at the prescribed unknowns, summed for each support.
inline std::vector<Reaction> reactions(const ModelData& model, const StepData& step,
                                       const Sites& sites, const Solution& solution) {
  const Medium& medium = *model.medium;
  const int m = medium.components;
  const Result& result = solution.result;
  Vector force = -step.applied;
  std::vector<int> cells;
  for (const Support& support : model.supports) {
    for (const int node : nodes_of(model.space(), support.part)) {
      if (node < medium.mesh().node_count())
        std::ranges::copy(topology_of(medium.mesh()).cells_at[node], std::back_inserter(cells));
    }
  }
  sort_unique(cells);
  for (const int cell : cells) medium.add_internal_forces(cell, result.u, force);
  const auto spread = [&](const TracePoint& point, const Point& amount) {
    for (int k = 0; k < point.size; ++k)
      add_at_node(point.nodes[k], m, point.shapes[k] * amount, force);
  };
  for (int k = 0; k < count(step.contact); ++k)
    spread(step.contact[k].point, -solution.contact[k].force());
  for (const auto& [site, point] : step.value_sites) {
    Point multiplier = Point::Zero();
    for (int a = 0; a < m; ++a) multiplier[a] = result.multipliers[sites.first_row[site] + a];
    spread(point, point.weight * multiplier);
  }

  std::vector<Reaction> sums(model.supports.size());
  for (int k = count(sums) - 1; k >= 0; --k) {
    const Support& support = model.supports[k];
    sums[k].name = support.name;
    for (const int node : nodes_of(model.space(), support.part)) {
      for (int a = 0; a < m; ++a) {
        if (support.holds[a]) sums[k].force[a] += std::exchange(force[node * m + a], 0.0);
      }
    }
  }
  return sums;
}

inline std::vector<std::string> warnings(const ModelData& model, const Solution& solution) {
  std::vector<std::string> found;
  const Medium& medium = *model.medium;
  const Mesh& mesh = medium.mesh();
  const auto* solid = dynamic_cast<const Solid*>(&medium);
  if (solid != nullptr && model.space().order() == 1) {
    int simplices = 0;
    for (int c = 0; c < mesh.cell_count(); ++c)
      simplices +=
          solid->material(c).locks() && count(mesh.cell(c)) == mesh.dimension() + 1 ? 1 : 0;
    if (simplices > 0) {
      found.push_back(text(
          "with Poisson's ratio at 0.49 or above, linear elements lock and the body is too stiff; ",
          mesh.dimension() == 2
              ? "use virtual elements of order 2, or of order 1 on squares or Voronoi cells"
              : "lower the ratio to 0.45, or refine until the result stops changing"));
    }
  }
  for (int k = 0; k < count(model.zones) && solution.converged(); ++k) {
    const auto in_zone = [&](const ContactPoint& point) { return point.zone == k; };
    const auto closed = std::ranges::count_if(solution.contact, [&](const ContactPoint& point) {
      return in_zone(point) && point.state != ContactState::open;
    });
    if (closed <= mesh.dimension() && closed < std::ranges::count_if(solution.contact, in_zone)) {
      found.push_back(text("the contact zone on \"", model.zones[k].name, "\" is unresolved: ",
                           closed, closed == 1 ? " point touches" : " points touch",
                           "; refine the mesh where contact is expected"));
    }
  }
  return found;
}

inline Solution interpret(const ModelData& model, const StepData& step, const Sites& sites,
                          Result result) {
  require(result.u.size() == model.medium->size() && result.multipliers.size() == sites.rows() &&
              count(result.active) == sites.size(),
          "the result does not belong to this model: it has ", result.u.size(), " unknowns and ",
          result.multipliers.size(), " multipliers");
  for (int i = 0; i < result.u.size(); ++i) {
    if (step.prescribed.fixed[i] != 0) result.u[i] = step.prescribed.values[i];
  }
  auto solution = Access::make<Solution>(model.medium, std::move(result));
  solution.unknowns = static_cast<int>(std::ranges::count(step.prescribed.fixed, 0));
  solution.time = step.stage.time;
  for (const ContactSite& site : step.contact) {
    solution.contact.push_back(
        contact_result(site, sites, solution.result, step.stage, model.medium->components));
  }
  solution.reactions = reactions(model, step, sites, solution);
  solution.warnings = warnings(model, solution);
  return solution;
}

}  // namespace vhi::detail
