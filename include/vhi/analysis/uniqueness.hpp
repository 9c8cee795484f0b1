#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>

#include "vhi/analysis/trace_eigenvalue.hpp"
#include "vhi/models/model.hpp"

namespace vhi {

/// Whether the discrete problem has just one solution.
struct Uniqueness {
  bool guaranteed = false;  ///< `energy_ratio` < 1, and the problem is one that the theory covers.
  std::string message{};    ///< The verdict and its reason.

  double nonconvexity = 0;  ///< α_ψ; infinite for a downward jump.
  /// The least ‖v‖²_V / ∫_Δ |γv|², over the non-convex laws' Δ and γ. The paper's λ_ν or λ_τ.
  double trace_eigenvalue = 0;
  double trace_constant = infinity;  ///< c_Δ = λ^−½.
  double monotonicity = 0;           ///< m_A.
  bool smallness_holds = false;      ///< The paper's α_ψ c_Δ² < m_A.
  /// The greatest ∫_Δ α_ψ |γv|² / ⟨Av, v⟩. Being below 1 is the same condition in the energy norm,
  /// where it is sharper.
  double energy_ratio = infinity;
};

namespace detail {

/// A problem with the matrices of ‖v‖²_V, and of a B with ⟨A(u) − A(v), u − v⟩ ≥ ‖u − v‖²_B.
struct NormedProblem {
  Problem problem;
  std::shared_ptr<const BlockMatrix> energy{};  ///< None if no such B is known.
  std::shared_ptr<const BlockMatrix> norm{};
  double monotonicity = 1;
  std::vector<int> usual_sites{};  ///< Δ if every law is convex. Default: all sites.
};

inline NormedProblem normed(const Problem& problem, const SparseMatrix& lower_bound) {
  const ProblemData& data = problem.data();
  NormedProblem result{problem};
  if (lower_bound.size() > 0) {
    result.energy =
        symmetric_part(checked_tangent(lower_bound, problem.size(), data.structure.block_size));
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

/// The greatest m for which C − m N is positive semidefinite, by bisection.
inline double least_ratio(const Form& c, const Form& n, int size) {
  double low = 0;
  double high = c.tensor(0, 0);
  for (int pass = 0; pass < 60; ++pass) {
    const double m = (low + high) / 2;
    // Rotations, on which both forms vanish, get a stiffness of their own.
    std::array<double, 81> a{};
    for (int e = 0; e < 81; ++e) {
      const int i = e % 9;
      const int j = e / 9;
      a[e] = (c.tensor(i, j) + c.tensor(j, i)) / 2 - m * n.tensor(i, j) +
             c.tensor(0, 0) * ((i == j ? 1 : 0) - (i < size ? n.tensor(i, j) : 0));
    }
    (invert_block(9, a.data()) ? low : high) = m;
  }
  return low;
}

inline NormedProblem normed(const Model& model, double time) {
  const Medium& medium = model.data().medium;
  StepData step = model.data().step_data({time});
  const int d = model.mesh().dimension();
  const Form form = norm_form(medium.components, d);
  const auto matrix = [&](double factor) {
    BlockMatrix m = assemble(
        *medium.space, medium.components,
        [&](int cell, std::span<double> out) { medium.space->stiffness(cell, form, out); }, true);
    eliminate(m, step.prescribed);
    for (double& entry : m.value) entry *= factor;
    return std::make_shared<const BlockMatrix>(std::move(m));
  };
  NormedProblem result = normed(model.data().problem(step), {});
  result.norm = matrix(1);
  result.monotonicity = infinity;
  std::vector<char> seen(medium.materials.size() + medium.conductivity.size(), 0);
  for (int cell = 0; cell < model.mesh().cell_count(); ++cell) {
    const int kind = !medium.material_of.empty()      ? medium.material_of[cell]
                     : medium.conductivity.size() > 1 ? cell
                                                      : 0;
    if (std::exchange(seen[kind], 1) != 0) continue;
    const bool linear = medium.materials.empty() || medium.material(cell).linear();
    result.monotonicity = std::min(
        result.monotonicity, linear ? least_ratio(medium.form(cell), form, medium.components * d)
                                    : medium.material(cell).stated_monotonicity());
  }
  if (!result.energy && result.monotonicity > 0) result.energy = matrix(result.monotonicity);
  for (const ContactSite& site : step.contact) {
    if (site.normal_site >= 0 && !is_equality(result.problem.data().sites, site.normal_site))
      result.usual_sites.push_back(site.normal_site);
  }
  return result;
}

inline std::string verdict(const NormedProblem& normed, const Uniqueness& report) {
  const Sites& sites = normed.problem.data().sites;
  const auto any = [&](bool Softening::* flag, bool value) {
    return std::ranges::any_of(
        sites.laws, [&](const Law& law) { return law.model().softening.*flag == value; });
  };
  if (normed.problem.data().structure.kernel.size() > 0)
    return "A is not strongly monotone, because only contact holds the body";
  if (sites.coupled) return "Coulomb friction depends on the solution";
  if (any(&Softening::certain, false)) return "a law does not state its nonconvexity";
  if (any(&Softening::jumps, true)) return "a law jumps downward";
  if (!normed.energy) return "the monotonicity of the nonlinear operator is not known";
  // The margin covers the error of the eigenvalue.
  return report.energy_ratio < 1 - 1e-8
             ? ""
             : text("the laws soften ", report.energy_ratio, " times as much as A can bear");
}

inline Uniqueness check_uniqueness(const NormedProblem& normed, bool with_trace) {
  const ProblemData& problem = normed.problem.data();
  const Sites& sites = problem.sites;
  Uniqueness report{.monotonicity = normed.norm ? normed.monotonicity : 0};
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
  const auto ratio = [&](const std::shared_ptr<const BlockMatrix>& b, const Vector& factor) {
    ConstrainedInverse inverse(problem, b);
    return trace_ratio(sites, factor, problem.op.size, inverse);
  };
  const bool coercive = problem.structure.kernel.size() == 0;
  if (coercive && normed.norm && with_trace) {
    const double squared = ratio(normed.norm, chosen);
    report.trace_eigenvalue = 1 / squared;
    report.trace_constant = std::sqrt(squared);
    report.smallness_holds = !sites.coupled && report.nonconvexity * squared < report.monotonicity;
  }
  if (coercive && normed.energy && report.nonconvexity < infinity)
    report.energy_ratio = ratio(normed.energy, alpha);
  const std::string obstacle = verdict(normed, report);
  report.guaranteed = obstacle.empty();
  report.message =
      report.guaranteed ? "the solution is unique" : "uniqueness is not guaranteed: " + obstacle;
  return report;
}

/// Moves u by c so that it obeys the laws exactly, with some multipliers. Then only equilibrium is
/// off, by a force g, and ‖u − u*‖ ≤ ‖c‖ + ‖g‖ / (1 − energy_ratio).
inline double error_bound(const NormedProblem& normed, const Result& result) {
  const ProblemData& problem = normed.problem.data();
  require(result.u.size() == problem.op.size && result.multipliers.size() == problem.sites.rows(),
          "the result does not belong to this problem");
  const Uniqueness report = check_uniqueness(normed, false);
  if (!report.guaranteed) return infinity;
  DirectSolver unused;
  SerialBackend backend(problem.op, unused);
  Iterate at(backend, problem);
  at.start(result.u, result.multipliers, 1e-10);
  at.evaluate();
  for (int round = 0; at.residual.penetration > 16 * epsilon; ++round) {
    if (round == 1000 || problem.global_prox)
      return infinity;  // overlapping sites may admit no such c
    at.snap(true);
    at.state.trial = at.state.multiplier;
    at.refresh();
    at.evaluate();
  }
  if (result.global_multiplier.size() > 0) at.unbalanced += result.global_multiplier;
  const auto norm = [&](const Vector& v) {
    Vector image;
    return std::sqrt(std::max(0.0, multiply(*normed.energy, v, image)));
  };
  const double rounding = 32 * epsilon * std::sqrt(at.diagonal.sum()) * largest(result.u);
  const double force = norm(ConstrainedInverse(problem, normed.energy)(at.unbalanced));
  return norm(result.u - at.u) + (force + rounding) / (1 - 1e-8 - report.energy_ratio);
}

}  // namespace detail

/// Checks the smallness condition with ‖v‖_V = ‖ε(v)‖ in L², or ‖∇v‖ in a scalar problem.
inline Uniqueness check_uniqueness(const Model& model) {
  return detail::check_uniqueness(detail::normed(model, 1), true);
}

/// Checks it in the energy norm, where m_A = 1. A nonlinear A needs a matrix B with
/// ⟨A(u) − A(v), u − v⟩ ≥ (u − v)ᵀB(u − v).
inline Uniqueness check_uniqueness(const Problem& problem, const SparseMatrix& lower_bound = {}) {
  return detail::check_uniqueness(detail::normed(problem, lower_bound), true);
}

/// A bound on the distance from any iterate to the exact discrete solution, in the energy norm of
/// A or B. It is infinite unless uniqueness is guaranteed.
inline double error_bound(const Problem& problem, const Result& result,
                          const SparseMatrix& lower_bound = {}) {
  return detail::error_bound(detail::normed(problem, lower_bound), result);
}

/// The same for a result of `model.solve()`.
inline double error_bound(const Model& model, const Solution& solution) {
  return detail::error_bound(detail::normed(model, solution.time), solution.result);
}

}  // namespace vhi
