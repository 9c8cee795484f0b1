#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/analysis/estimate.hpp"
#include "vhi/mesh/refine.hpp"

namespace vhi {

/// Dörfler's marking: the fewest cells whose squared indicators hold a fraction of the sum, the
/// largest first.
inline std::vector<int> mark_cells(const Vector& indicators, double fraction) {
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

struct Adaptivity {
  double tolerance = 0.01;     ///< For the estimated relative error in the energy norm.
  int max_unknowns = 200'000;  ///< No refined mesh has more.
  double fraction = 0.6;       ///< Of the squared estimate, for `mark_cells`.
  std::vector<CurvedBoundary> curved{};
  std::optional<Steps> steps{};  ///< Follows the load on each mesh, and estimates at its end.
  std::function<void(const Solution&, const Estimate&)> on_level{};
};

struct AdaptiveResult {
  struct Level {
    int unknowns = 0;
    double estimate = 0;  ///< Relative.
  };

  Solution solution;  ///< On the last mesh. If a solve failed, that one.
  Estimate estimate{};
  std::vector<Level> levels{};
  bool reached_tolerance = false;  ///< Otherwise the budget ended the loop, or a solve failed.
};

namespace detail {

/// The multipliers for a refined model, from the tractions at the old contact nodes.
inline Vector prolong_multipliers(const Solution& coarse, const Refinement& refinement,
                                  const Model& fine) {
  const StepData step = fine.data().step_data({coarse.time}, false);
  Vector multipliers = Vector::Zero(step.sites.rows());
  for (int zone = 0; zone < count(fine.data().zones); ++zone) {
    Vector traction = Vector::Zero(3 * coarse.mesh().node_count());
    for (const ContactPoint& point : coarse.contact) {
      if (point.zone == zone && point.node >= 0)
        add_at_node(point.node, 3, -point.force() / point.weight, traction);
    }
    traction = refinement.prolong(traction, 3);
    for (const ContactSite& site : step.contact) {
      if (site.zone != zone) continue;
      const Point t = site.point.value(traction, 3);
      if (site.normal_site >= 0)
        multipliers[step.sites.first_row[site.normal_site]] = t.dot(site.normal);
      for (int r = 0; r < count(site.tangents); ++r)
        multipliers[step.sites.first_row[site.friction_site] + r] = t.dot(site.tangents[r]);
    }
  }
  return multipliers;
}

/// Refines as many of the marked cells as the budget allows. Returns none if that is too few to
/// be worth a solve.
inline std::optional<Refinement> refine_within(const Solution& solution, std::vector<int> marked,
                                               const Adaptivity& adaptivity) {
  const Mesh& mesh = solution.mesh();
  const double room =
      (1.0 * adaptivity.max_unknowns - solution.unknowns) / solution.medium().components;
  for (bool first = true; !marked.empty() && room > (first ? 0 : 0.05 * mesh.node_count());
       first = false) {
    Refinement refinement = refine(mesh, marked, adaptivity.curved);
    const double added = refinement.mesh.node_count() - mesh.node_count();
    if (added <= room) return refinement;
    marked.resize(static_cast<std::size_t>(0.95 * room / added * count(marked)));
  }
  return std::nullopt;
}

}  // namespace detail

/// Solves, estimates, marks and refines until the tolerance or the budget is reached. `make_model`
/// poses the problem on a mesh, and returns an `Elasticity` or a `Diffusion`.
inline AdaptiveResult solve_adaptively(const Mesh& mesh,
                                       const std::function<Model(const Mesh&)>& make_model,
                                       const Adaptivity& adaptivity = {}, Options options = {}) {
  detail::require(adaptivity.tolerance >= 0, "the adaptive tolerance must not be negative; it is ",
                  adaptivity.tolerance);
  detail::require(adaptivity.max_unknowns > 0, "max_unknowns must be positive; it is ",
                  adaptivity.max_unknowns);
  std::vector<AdaptiveResult::Level> levels;
  Model model = make_model(mesh);
  detail::require(model.data().space().order() == 1, "adaptivity needs elements of order 1");
  while (true) {
    Solution solution =
        adaptivity.steps ? model.solve_steps(*adaptivity.steps, options) : model.solve(options);
    if (!solution.converged()) return {std::move(solution), {}, std::move(levels)};
    Estimate estimate = estimate_error(model, solution);
    levels.push_back({solution.unknowns, estimate.relative});
    if (adaptivity.on_level) adaptivity.on_level(solution, estimate);
    const bool reached = estimate.relative <= adaptivity.tolerance;
    const auto refinement =
        reached ? std::nullopt
                : detail::refine_within(
                      solution, mark_cells(estimate.indicators, adaptivity.fraction), adaptivity);
    if (!refinement) return {std::move(solution), std::move(estimate), std::move(levels), reached};
    model = make_model(refinement->mesh);
    if (adaptivity.steps) continue;
    options.initial_u = refinement->prolong(solution.result.u, solution.medium().components);
    options.initial_multipliers = detail::prolong_multipliers(solution, *refinement, model);
  }
}

}  // namespace vhi
