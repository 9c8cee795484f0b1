#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "vhi/analysis/detail/trace_eigenvalue.hpp"
#include "vhi/analysis/uniqueness.hpp"
#include "vhi/laws/detail/law_check.hpp"
#include "vhi/models/detail/physics/step.hpp"
#include "vhi/models/detail/physics/time_dependence.hpp"
#include "vhi/solvers/detail/newton/iterate.hpp"

namespace vhi {

namespace detail {

/// A problem with the matrices of ‖v‖²_V, and of a B with ⟨A(u) − A(v), u − v⟩ ≥ ‖u − v‖²_B.
struct NormedProblem {
  Problem problem;
  Tangent energy{};  ///< Empty if no such B is known.
  Tangent norm{};
  double monotonicity = 1;
  std::vector<int> usual_sites{};  ///< Δ if every law is convex. Default: all sites.
  bool linearised = false;         ///< It only approximates an obstacle.
  bool paired = false;             ///< It has surfaces that could slide on and meet elsewhere.
  bool paired_curves = false;
  bool stated = false;  ///< B is the user's.
};

inline NormedProblem normed(const Problem& problem, const SparseMatrix& lower_bound) {
  const ProblemData& data = Access::data(problem);
  NormedProblem result{problem};
  result.stated = lower_bound.size() > 0;
  if (result.stated) {
    result.energy =
        symmetric_part(checked_tangent(lower_bound, problem.size(), data.structure->block_size));
  } else if (data.op.linear) {
    result.energy = symmetric_part(data.op.tangent(data.load));
  }
  result.norm = result.energy;
  return result;
}

/// The form of ‖ε(v)‖² or ‖∇v‖².
inline Form norm_form(int components, int d) {
  Form form{.components = components};
  for (int i = 0; i < components * d; ++i) {
    form.tensor(i, i) += 0.5;
    form.tensor(i, components == 1 ? i : i % d * d + i / d) += 0.5;
  }
  return form;
}

/// Whether C − m N is positive definite on the gradients that are no rotation.
inline bool dominates(const Form& c, double m, const Form& n, int size) {
  // Rotations, on which both forms vanish, get a stiffness of their own.
  std::array<double, 81> a{};
  for (int e = 0; e < 81; ++e) {
    const int i = e % 9;
    const int j = e / 9;
    a[e] = (c.tensor(i, j) + c.tensor(j, i)) / 2 - m * n.tensor(i, j) +
           c.tensor(0, 0) * ((i == j ? 1 : 0) - (i < size ? n.tensor(i, j) : 0));
  }
  return invert_block(9, a.data());
}

/// The greatest such m up to `known`, by bisection.
inline double lowered_ratio(double known, const Form& c, const Form& n, int size) {
  if (known < infinity && dominates(c, known, n, size)) return known;
  double low = 0;
  double high = c.tensor(0, 0);
  for (int pass = 0; pass < 60; ++pass) {
    const double m = (low + high) / 2;
    (dominates(c, m, n, size) ? low : high) = m;
  }
  return low;
}

/// A material's constant of monotonicity cannot exceed that of its tangent at zero strain.
inline void audit_monotonicity(double stated, const Form& tangent, const Form& norm, int size) {
  constexpr double margin = 1.01;  // for the differences that give the tangent
  if (stated <= 0 || (stated < infinity && dominates(tangent, stated / margin, norm, size))) return;
  fail("a material states the monotonicity ", stated, ", but at zero strain it has only ",
       lowered_ratio(infinity, tangent, norm, size));
}

/// The least constant of all cells, against the form of the norm.
inline double least_monotonicity(const Medium& medium, const Form& norm, int size) {
  double least = infinity;
  Form last;
  std::optional<double> last_stated;
  for (int cell = 0; cell < medium.mesh().cell_count(); ++cell) {
    const std::optional<double> stated = medium.stated_monotonicity(cell);
    if (stated == last_stated && medium.element_form(cell).tensor == last.tensor) continue;
    last = medium.element_form(cell);
    last_stated = stated;
    if (stated) audit_monotonicity(*stated, last, norm, size);
    least = stated ? std::min(least, *stated) : lowered_ratio(least, last, norm, size);
  }
  return least;
}

inline NormedProblem normed(const Model& model, const Stage& stage) {
  const ModelData& data = Access::data(model);
  const Medium& medium = *data.medium;
  Step step(data, stage);
  const int d = medium.space->revolved ? 3 : model.mesh().dimension();
  const Form form = norm_form(medium.components == 1 ? 1 : d, d);
  const auto matrix = [&](double factor) {
    BlockMatrix m = assemble(
        *medium.space, medium.components,
        [&](int cell, std::span<double> out) { cell_stiffness(*medium.space, cell, form, out); },
        true);
    eliminate(m, step.prescribed.fixed);
    for (double& entry : m.value) entry *= factor;
    return make_tangent(std::move(m), true);
  };
  NormedProblem result = normed(step.problem(step.lasting_sites()), {});
  result.norm = matrix(1);
  result.monotonicity = least_monotonicity(medium, form, form.components * d);
  if (!result.energy.matrix && result.monotonicity > 0) result.energy = matrix(result.monotonicity);
  for (int zone = 0; zone < count(data.zones); ++zone)
    result.linearised = result.linearised || step.geometry.curved_or_cornered(zone);
  for (const ContactSite& site : step.contact) {
    if (site.normal_site >= 0 && !is_equality(Access::data(result.problem).sites, site.normal_site))
      result.usual_sites.push_back(site.normal_site);
  }
  for (const int site : step.interface_sites) {
    if (!is_equality(Access::data(result.problem).sites, site)) result.usual_sites.push_back(site);
  }
  result.paired = step.interfaces && step.interfaces->slides();
  result.paired_curves = step.interfaces && step.interfaces->curved();
  return result;
}

/// Throws if A is softer along v than the B that its user states.
inline void audit_lower_bound(const ProblemData& problem, const Vector& v, double stated) {
  constexpr double margin = 1.01;
  SerialBackend backend(problem.op);
  Vector force;
  backend.apply(v, force);
  double energy = dot(force, v);
  backend.apply(zeros(v.size()), force);
  energy -= dot(force, v);
  if (margin * energy < stated)
    fail("the matrix B is no lower bound: in one direction A has only ", energy / stated,
         " of its stiffness");
}

/// Whether B resists its softest mode by more than the rounding of its entries.
inline bool is_definite(const NormedProblem& normed) {
  const ProblemData& problem = Access::data(normed.problem);
  const Vector& diagonal = *normed.energy.diagonal;
  if (!(diagonal.minCoeff() > 0)) return false;
  const Vector v = ConstrainedInverse(problem, normed.energy).soft_mode(diagonal);
  if (v.size() == 0) return false;
  Vector image;
  const double energy = multiply(*normed.energy.matrix, v, image);
  const double rounding = tuning::rounded_resistance * dot(diagonal, v.cwiseAbs2());
  if (energy < rounding) return false;
  if (normed.stated) audit_lower_bound(problem, v, energy - rounding);
  return true;
}

inline std::string verdict(const NormedProblem& normed, const Uniqueness& report, bool coercive) {
  const Sites& sites = Access::data(normed.problem).sites;
  const auto any = [&](bool Softening::* flag, bool value) {
    return std::ranges::any_of(
        sites.law, [&](int k) { return model_of(sites.laws[k]).softening.*flag == value; });
  };
  if (Access::data(normed.problem).structure->kernel.size() > 0)
    return "A is not strongly monotone, because only contact holds the body";
  if (normed.linearised)
    return "an obstacle is not a plane, so the admissible displacements need not form a convex set";
  if (normed.paired_curves)
    return "surfaces that meet are no parallel planes, so the admissible displacements need not "
           "form a convex set";
  if (sites.coupled) return "Coulomb friction depends on the solution";
  if (any(&Softening::certain, false)) return "a law does not state its nonconvexity";
  if (any(&Softening::jumps, true)) return "a law jumps downward";
  if (!normed.energy.matrix) return "the monotonicity of the nonlinear operator is not known";
  if (!coercive) return "A is not strongly monotone, or only within its rounding";
  if (report.energy_ratio == infinity)
    return "the eigenvalue that would decide it has not converged";
  // The margin covers the error of the eigenvalue.
  return report.energy_ratio < 1 - 1e-8
             ? ""
             : text("the laws soften ", report.energy_ratio, " times as much as A can bear");
}

inline Uniqueness check_uniqueness(const NormedProblem& normed, bool with_trace) {
  const ProblemData& problem = Access::data(normed.problem);
  const Sites& sites = problem.sites;
  Uniqueness report{.monotonicity = normed.norm.matrix ? normed.monotonicity : 0};
  Vector alpha(sites.size());
  Vector chosen(sites.size());
  for (int i = 0; i < sites.size(); ++i) {
    alpha[i] = sites.laws[sites.law[i]].nonconvexity();
    chosen[i] = alpha[i] > 0 ? 1 : 0;
    report.nonconvexity = std::max(report.nonconvexity, alpha[i]);
  }
  if (report.nonconvexity == 0) {
    if (normed.usual_sites.empty()) chosen.setOnes();
    for (const int site : normed.usual_sites) chosen[site] = 1;
  }
  const auto ratio = [&](const Tangent& b, const Vector& factor) {
    ConstrainedInverse inverse(problem, b);
    return trace_ratio(sites, factor, problem.op.size, inverse);
  };
  const bool coercive =
      problem.structure->kernel.size() == 0 && (!normed.energy.matrix || is_definite(normed));
  if (coercive && normed.norm.matrix && with_trace) {
    const double squared = ratio(normed.norm, chosen);
    report.trace_eigenvalue = 1 / squared;
    report.trace_constant = std::sqrt(squared);
    report.smallness_holds = !sites.coupled && report.nonconvexity * squared < report.monotonicity;
  }
  if (coercive && normed.energy.matrix && report.nonconvexity < infinity)
    report.energy_ratio = ratio(normed.energy, alpha);
  const std::string obstacle = verdict(normed, report, coercive);
  report.guaranteed = obstacle.empty();
  if (report.guaranteed && !sites_to_audit(sites).empty())
    audit_nonconvexity(sites, site_stiffness(problem, zeros(problem.op.size)));
  report.message =
      report.guaranteed ? "the solution is unique" : "uniqueness is not guaranteed: " + obstacle;
  if (report.guaranteed && normed.paired)
    report.message += " among those in which the bodies slide little";
  return report;
}

inline bool has_history(const ModelData& model) {
  return TimeDependence(model).cause() != nullptr || has_cohesion(model);
}

/// Moves u by c so that it obeys the laws exactly, with some multipliers. Then only equilibrium is
/// off, by a force g, and ‖u − u*‖ ≤ ‖c‖ + ‖g‖ / (1 − energy_ratio).
inline double error_bound(const NormedProblem& normed, const Result& result) {
  const ProblemData& problem = Access::data(normed.problem);
  require(result.u.size() == problem.op.size && result.multipliers.size() == problem.sites.rows(),
          "the result does not belong to this problem");
  const Uniqueness report = check_uniqueness(normed, false);
  if (!report.guaranteed) return infinity;
  SerialBackend backend(problem.op);
  Iterate at(backend, problem);
  at.start(result.u, result.multipliers, 1e-10);
  if (problem.globals.size() > 1) return infinity;  // the result has only the sum of their forces
  Vector eta = result.global_multiplier.size() > 0 ? result.global_multiplier : zeros(at.u.size());
  for (const ConvexTerm& term : problem.globals) {
    const double t = 1 / largest(at.diagonal());
    const Vector y = at.u + t * eta;
    at.u = term.checked_prox(y, t);
    eta = (y - at.u) / t;
    at.refresh();
  }
  at.evaluate();
  for (int round = 0; at.errors.residual.penetration > 16 * epsilon; ++round) {
    if (round == 1000 || !problem.globals.empty())
      return infinity;  // overlapping sites may admit no such c
    at.snap(true);
    at.state.trial = at.state.multiplier;
    at.refresh();
    at.evaluate();
  }
  at.refresh();  // the stopping test may have dropped rounding errors, which count here
  at.unbalanced = at.internal - problem.load + at.contact + eta;
  const auto norm = [&](const Vector& v) {
    Vector image;
    return std::sqrt(std::max(0.0, multiply(*normed.energy.matrix, v, image)));
  };
  const double rounding = 32 * epsilon * std::sqrt(sum(at.diagonal())) * at.errors.reach;
  const double force = norm(ConstrainedInverse(problem, normed.energy)(at.unbalanced));
  return norm(result.u - at.u) + (force + rounding) / (1 - 1e-8 - report.energy_ratio);
}

}  // namespace detail

VHI_INLINE Uniqueness check_uniqueness(const Model& model) {
  if (detail::has_history(detail::Access::data(model)))
    return {.message =
                "uniqueness is not guaranteed: the check does not cover a model with a history"};
  return detail::check_uniqueness(detail::normed(model, {}), true);
}

VHI_INLINE Uniqueness check_uniqueness(const Problem& problem, const SparseMatrix& lower_bound) {
  return detail::check_uniqueness(detail::normed(problem, lower_bound), true);
}

VHI_INLINE double error_bound(const Problem& problem, const Result& result,
                              const SparseMatrix& lower_bound) {
  return detail::error_bound(detail::normed(problem, lower_bound), result);
}

VHI_INLINE double error_bound(const Model& model, const Solution& solution) {
  if (solution.velocity.size() > 0 || detail::has_history(detail::Access::data(model)))
    return infinity;
  const auto& interfaces = detail::Access::interfaces(solution);
  return detail::error_bound(
      detail::normed(
          model, {.time = solution.time, .pairing = interfaces ? interfaces->pairing : nullptr}),
      solution.result);
}

}  // namespace vhi
