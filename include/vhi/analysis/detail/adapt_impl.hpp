#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "vhi/analysis/adapt.hpp"
#include "vhi/diagnostics/detail/mesh_warnings.hpp"
#include "vhi/models/detail/physics/step.hpp"

namespace vhi {

namespace detail {

/// The multipliers for a refined model, from the tractions at the old contact nodes.
inline Vector prolong_multipliers(const Solution& coarse, const Refinement& refinement,
                                  const Model& fine) {
  Step step(Access::data(fine), {coarse.time});
  const Sites sites = step.lasting_sites();
  Vector multipliers = Vector::Zero(sites.rows());
  for (int zone = 0; zone < count(Access::data(fine).zones); ++zone) {
    Vector traction = Vector::Zero(3 * coarse.mesh().node_count());
    for (const ContactPoint& point : coarse.contact) {
      if (point.zone == zone && point.node >= 0 && point.weight > 0)
        add_at_node(point.node, 3, -point.force() / point.weight, traction);
    }
    traction = refinement.prolong(traction, 3);
    for (const ContactSite& site : step.contact) {
      if (site.zone != zone) continue;
      const Point t = site.point.value(traction, 3);
      if (site.normal_site >= 0)
        multipliers[sites.first_row[site.normal_site]] = t.dot(site.normal);
      for (int r = 0; r < count(site.tangents); ++r)
        multipliers[sites.first_row[site.friction_site] + r] = t.dot(site.tangents[r]);
    }
  }
  return multipliers;
}

/// Solves one mesh and estimates its error. Over load steps, the error and the norm are the
/// greatest of any step, and so is each cell's indicator. `sound` tells whether all have passed
/// their audits.
inline Solution solve_level(const Model& model, const Adaptivity& adaptivity,
                            const Options& options, Estimate& estimate, bool& sound) {
  const auto account = [&](const Solution& solution) {
    sound = sound && solution.audit.passed();
    const Estimate step = estimate_error(model, solution);
    if (estimate.indicators.size() == 0) estimate.indicators = step.indicators;
    for (int c = 0; c < step.indicators.size(); ++c)
      estimate.indicators[c] = std::max(estimate.indicators[c], step.indicators[c]);
    estimate.norm = std::max(estimate.norm, step.norm);
    if (step.relative > 0) estimate.error = std::max(estimate.error, step.error);
    if (estimate.error > 0)
      estimate.relative = estimate.error / std::hypot(estimate.norm, estimate.error);
  };
  if (!adaptivity.steps) {
    Solution solution = model.solve(options);
    sound = solution.audit.passed();
    if (solution.converged()) estimate = estimate_error(model, solution);
    return solution;
  }
  Steps steps = *adaptivity.steps;
  steps.on_step = [&](const Solution& solution) {
    account(solution);
    if (adaptivity.steps->on_step) adaptivity.steps->on_step(solution);
  };
  return model.solve_steps(steps, options);
}

/// Refines as many of the marked cells as the budget allows. Returns none if that is too few to
/// be worth a solve.
inline std::optional<Refinement> refine_within(const Solution& solution, std::vector<int> marked,
                                               const Adaptivity& adaptivity) {
  const Mesh& mesh = solution.mesh();
  const double per_node = 1.0 * Access::data(solution).size() / mesh.node_count();
  // A new node brings a little more than the mean, because few of them lie on the boundary.
  const double margin = Access::data(solution).space->order() == 1 ? 1 : 1.3;
  const double room = (1.0 * adaptivity.max_unknowns - solution.unknowns) / (margin * per_node);
  for (bool first = true; !marked.empty() && room > (first ? 0 : 0.05 * mesh.node_count());
       first = false) {
    Refinement refinement = refine(mesh, marked, adaptivity.curved);
    const double added = refinement.mesh.node_count() - mesh.node_count();
    if (added <= room) return refinement;
    marked.resize(static_cast<std::size_t>(0.95 * room / added * count(marked)));
  }
  return std::nullopt;
}

/// Lets the ties of a refined model bridge the distances that those of the first mesh did.
inline void keep_ties(const Solution& coarse, ModelData& fine, std::vector<double>& reaches) {
  constexpr double margin = 1.01;
  if (reaches.empty() && Access::interfaces(coarse)) reaches = Access::interfaces(coarse)->spans;
  for (int z = 0; z < std::min(count(reaches), count(fine.zones)); ++z)
    fine.zones[z].least_reach = margin * reaches[z];
}

inline void check_adaptable(const ModelData& model) {
  const AnySpace& space = model.space();
  require(space.mesh().is_simplicial()
              ? space.order() == 1 || space.mapped() != nullptr
              : space.order() == 1 && space.mapped() == nullptr && space.mesh().dimension() == 2,
          "adaptivity needs finite elements on triangles or tetrahedra, or virtual elements of "
          "order 1 on polygons");
  for (const ContactZone& zone : model.zones)
    require(!zone.from_nodes, "the contact on \"", zone.name,
            "\" is given on nodes; adaptivity needs a group of facets");
}

}  // namespace detail

VHI_INLINE std::vector<int> mark_cells(const Vector& indicators, double fraction) {
  detail::require(fraction > 0 && fraction <= 1, "the fraction to mark must lie in (0, 1]; it is ",
                  fraction);
  std::vector<std::pair<double, int>> ranked(indicators.size());
  for (int c = 0; c < indicators.size(); ++c) ranked[c] = {-indicators[c] * indicators[c], c};
  std::sort(ranked.begin(), ranked.end());
  std::vector<int> marked;
  double wanted = fraction * indicators.squaredNorm();
  for (const auto& [square, cell] : ranked) {
    if (wanted <= 0 && fraction < 1) break;
    marked.push_back(cell);
    wanted += square;
  }
  return marked;
}

VHI_INLINE AdaptiveResult solve_adaptively(const Mesh& mesh,
                                           const std::function<Model(const Mesh&)>& make_model,
                                           const Adaptivity& adaptivity, Options options) {
  detail::require(adaptivity.tolerance >= 0, "the adaptive tolerance must not be negative; it is ",
                  adaptivity.tolerance);
  detail::require(adaptivity.max_unknowns > 0, "max_unknowns must be positive; it is ",
                  adaptivity.max_unknowns);
  std::vector<AdaptiveResult::Level> levels;
  std::vector<double> reaches;
  Model model = make_model(mesh);
  detail::check_adaptable(detail::Access::data(model));
  bool last_mesh = false;
  while (true) {
    Estimate estimate;
    bool sound = true;
    detail::Access::data(model).provisional = !last_mesh;
    Solution solution = detail::solve_level(model, adaptivity, options, estimate, sound);
    if (!solution.converged()) return {std::move(solution), {}, std::move(levels)};
    levels.push_back({solution.unknowns, estimate.relative});
    if (adaptivity.on_level) adaptivity.on_level(solution, estimate);
    const bool reached = estimate.relative <= adaptivity.tolerance;
    const auto refinement =
        (reached && sound) || last_mesh
            ? std::nullopt
            : detail::refine_within(solution, mark_cells(estimate.indicators, adaptivity.fraction),
                                    adaptivity);
    if (!refinement && !sound) {  // no finer mesh will mend it, so the audit now counts
      last_mesh = true;
      levels.pop_back();
      model = make_model(solution.mesh());
      detail::keep_ties(solution, detail::Access::data(model), reaches);
      continue;
    }
    if (!refinement) {
      detail::Warnings warnings;
      warnings.add(detail::unknown_shape_warning(mesh, solution.mesh(), adaptivity.curved));
      warnings.append_to(solution.warnings, solution.warning_codes);
      return {std::move(solution), std::move(estimate), std::move(levels), reached};
    }
    model = make_model(refinement->mesh);
    detail::keep_ties(solution, detail::Access::data(model), reaches);
    options.initial_u = options.initial_multipliers = Vector();
    if (adaptivity.steps || detail::Access::data(model).space().order() > 1) continue;
    options.initial_u =
        refinement->prolong(solution.result.u, detail::Access::data(solution).components);
    options.initial_multipliers = detail::prolong_multipliers(solution, *refinement, model);
  }
}

}  // namespace vhi
