#pragma once

#include <algorithm>
#include <utility>

#include "vhi/laws/detail/law_check.hpp"
#include "vhi/solvers/detail/log.hpp"
#include "vhi/solvers/detail/newton/joint_problem.hpp"
#include "vhi/solvers/detail/outer/branches.hpp"
#include "vhi/solvers/detail/outer/friction_rounds.hpp"
#include "vhi/solvers/detail/outer/warm_start.hpp"
#include "vhi/solvers/detail/precision/refinement.hpp"
#include "vhi/solvers/detail/proximal/proximal.hpp"

namespace vhi::detail {

inline bool is_convex(const ProblemData& problem) {
  return std::ranges::none_of(
      problem.sites.law, [&](int k) { return model_of(problem.sites.laws[k]).softening.falls(); });
}

/// Whether rounding may have spoilt a result, or caused a failure.
inline bool is_suspect(const ProblemData& problem, const Result& result, const Doubt& doubt,
                       double tolerance) {
  const double error = std::max(doubt.motion, doubt.forces);
  if (result.converged()) return error > tuning::harmless_rounding;
  // More digits in the products do not help against the rounding of a user's own A(u).
  if (doubt.at_floor) return doubt.lost || problem.op.linear || problem.op.expand;
  // Only a model's matrix is known to be semidefinite. Another may well fail for a good reason.
  const bool sound =
      problem.from_model() || (result.status == Status::iteration_limit && error < infinity);
  return sound && error > std::min(tolerance, tuning::harmless_rounding);
}

/// What a `Solver` keeps from one solve to the next.
struct SolverData {
  LinearContext context;
  RoundingWatch watch;
  RepeatedNewton newton{context, &watch};
  ProximalSetup proximal{context, &watch};
  WarmStart last;
};

/// One solve, in three layers: the precision, the branch, and the method. All share one log.
class Driver {
 public:
  Driver(SolverData& data, Log& log) : data_(data), watch_(data.watch), log_(log) {}

  Result solve(const ProblemData& problem, const Options& options) {
    UserSolver* const user = data_.context.user.get();
    if (user != nullptr) {
      user->returned = true;
      user->missed_asymmetry = false;
    }
    Result result = in_enough_precision(problem, options);
    if (!result.converged() && user != nullptr && user->missed_asymmetry) {
      result.message =
          "the given linear solver does not solve the systems, which are not symmetric, as with "
          "Coulomb friction; give it one that needs no symmetry, such as Eigen's SparseLU";
    } else {
      check_laws(problem, options, result);
    }
    return result;
  }

 private:
  /// Solves with the assembled A, and again in extended precision if its rounding may matter.
  Result in_enough_precision(const ProblemData& problem, const Options& options) {
    watch_.on = problem.op.differentiable;
    watch_.doubt = {};
    Result plain = on_branch(problem, options);
    const Doubt doubt = watch_.doubt;
    if (!is_suspect(problem, plain, doubt, options.tolerance)) return plain;

    log_.note(EventKind::extended_precision);
    watch_.on = false;
    const auto solve = [&](const ProblemData& near, const Options& from) {
      return on_branch(near, from);
    };
    // The first result is a good start, unless the start picks a branch.
    const bool warm = plain.converged() && is_convex(problem);
    Result refined = IterativeRefinement(problem, options, solve)
                         .run(plain.converged() ? plain.u : options.initial_u,
                              warm ? plain.u : options.initial_u,
                              warm ? plain.multipliers : options.initial_multipliers);
    if (refined.status != Status::iteration_limit) return refined;
    if (plain.status == Status::no_equilibrium) return plain;
    if (!plain.converged() && plain.residual.max() < refined.residual.max()) {
      refined = std::move(plain);
      refined.status = Status::iteration_limit;
      refined.message = explain(refined, log_.size(), true, doubt.at_floor);
    }
    if (!log_.exhausted() && (doubt.at_floor || doubt.motion > tuning::bearable_rounding))
      refined.message +=
          "; A is nearly singular, as that of a mechanism or of a very slender body is";
    return refined;
  }

  Result on_branch(const ProblemData& problem, const Options& options) {
    if (is_convex(problem)) return by_method(problem, options, {});
    const auto solve_anywhere = [&](const ProblemData& part, const Options& from,
                                    const Vector& eta) { return by_method(part, from, eta); };
    return BranchFollower(problem, options, solve_anywhere, log_).run();
  }

  /// Newton's safeguard proves nothing without an energy, or with a rough derivative of Φ's map. If
  /// it fails there, a fixed-point iteration follows: on Coulomb's bounds, or the proximal one.
  Result by_method(const ProblemData& problem, const Options& options, const Vector& eta) {
    if (options.method == Method::proximal || !problem.op.differentiable)
      return Proximal(problem, data_.proximal, log_).run(options, eta);
    const bool global = !problem.globals.empty();
    Result first = global ? solve_jointly(data_.newton, problem, options, eta, log_)
                          : data_.newton.solve(problem, options, log_);
    if (first.converged() || first.status == Status::no_equilibrium || log_.exhausted() ||
        (watch_.on && watch_.doubt.at_floor))
      return first;

    const bool has_iterate = first.status == Status::iteration_limit;
    if (problem.sites.coupled && !global) {
      Options from = options;
      if (has_iterate) {
        from.initial_u = first.u;
        from.initial_multipliers = first.multipliers;
      }
      if (auto found = solve_in_friction_rounds(data_.newton, problem, from, log_)) return *found;
    }
    const bool symmetric = problem.op.linear && problem.op.tangent(problem.load).symmetric;
    if (watch_.on && (global || !symmetric)) {
      log_.note(EventKind::proximal);
      Result second = Proximal(problem, data_.proximal, log_).run(options, eta);
      if (!has_iterate || second.status != Status::iteration_limit ||
          second.residual.max() < first.residual.max())
        return second;
    }
    if (has_iterate) first.message = explain(first, log_.size());
    return first;
  }

  /// Throws if a user's law contradicts itself.
  void check_laws(const ProblemData& problem, const Options& options, const Result& result) const {
    if (sites_to_audit(problem.sites).empty()) return;
    if (result.converged()) {
      audit_laws(problem.sites, result.u, result.multipliers, site_stiffness(problem, result.u));
    } else if (result.status != Status::no_equilibrium) {
      // A law that falls faster than it declares has no proximal map, and one with an unknown kink
      // has none that can be found.
      const Vector start =
          options.initial_u.size() > 0 ? options.initial_u : zeros(problem.op.size);
      const Vector stiffness = site_stiffness(problem, start);
      if (!log_.exhausted()) audit_smoothness(problem.sites, stiffness);
      if (result.status == Status::breakdown) audit_nonconvexity(problem.sites, stiffness);
    }
  }

  SolverData& data_;
  RoundingWatch& watch_;
  Log& log_;
};

}  // namespace vhi::detail
