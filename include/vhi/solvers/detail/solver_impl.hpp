#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/solvers/detail/branches.hpp"
#include "vhi/solvers/detail/friction_rounds.hpp"
#include "vhi/solvers/detail/held_unknowns.hpp"
#include "vhi/solvers/detail/joint_problem.hpp"
#include "vhi/solvers/detail/law_audit.hpp"
#include "vhi/solvers/detail/log.hpp"
#include "vhi/solvers/detail/proximal.hpp"
#include "vhi/solvers/detail/sharp_rounds.hpp"
#include "vhi/solvers/detail/warm_start.hpp"
#include "vhi/solvers/solver.hpp"

namespace vhi {

namespace detail {

inline bool is_convex(const ProblemData& problem) {
  return std::ranges::none_of(
      problem.sites.law, [&](int k) { return model_of(problem.sites.laws[k]).softening.falls(); });
}

/// Whether rounding may have spoilt a result, or caused a failure.
inline bool is_suspect(const ProblemData& problem, const Result& result, const Doubt& doubt,
                       double tolerance) {
  const double error = std::max(doubt.motion, doubt.forces);
  if (doubt.drowned) return true;
  if (result.converged()) return error > tuning::harmless_rounding;
  // Only a model's matrix is known to be semidefinite. Another may well fail for a good reason.
  const bool sound =
      problem.from_model() || (result.status == Status::iteration_limit && error < infinity);
  return sound && error > std::min(tolerance, tuning::harmless_rounding);
}

struct SolverData {
  LinearContext context;
  RoundingWatch watch;
  RepeatedNewton newton{context, &watch};
  ProximalSetup proximal{context, &watch};
  WarmStart last;
  std::weak_ptr<const Structure> delicate;  ///< Of the last problem that rounding has spoilt.

  Result solve(const ProblemData& problem, const Options& options) {
    if (context.user) {
      context.user->returned = true;
      context.user->missed_asymmetry = false;
    }
    Result result = despite_rounding(problem, options);
    if (result.converged()) {
      audit(problem, result);
    } else if (context.user && context.user->missed_asymmetry) {
      result.message =
          "the given linear solver does not solve the systems, which are not symmetric, as with "
          "Coulomb friction; give it one that needs no symmetry, such as Eigen's SparseLU";
    } else if (result.status == Status::breakdown && !sites_to_audit(problem.sites).empty()) {
      // A law that falls faster than it declares has no proximal map.
      const Vector start =
          options.initial_u.size() > 0 ? options.initial_u : zeros(problem.op.size);
      audit_nonconvexity(problem.sites, site_stiffness(problem, start));
    }
    return result;
  }

  /// From the options' own start. It counts on from the `earlier` iterations.
  Result solve_afresh(const ProblemData& problem, const Options& given,
                      std::vector<Iteration> earlier) {
    Tally tally(given);
    tally.history = std::move(earlier);
    Options options = given;
    tally.enrol(options, {});
    Result result = solve(problem, options);
    result.history = std::move(tally.history);
    return result;
  }

 private:
  /// Solves with the assembled A, and again with sharp products if its rounding may matter.
  Result despite_rounding(const ProblemData& problem, const Options& options) {
    if (delicate.lock() == problem.structure) return sharply(problem, options, {});
    watch.on = problem.op.differentiable;
    watch.doubt = {};
    Result plain = on_branch(problem, options);
    const Doubt doubt = watch.doubt;
    if (plain.status == Status::no_equilibrium && doubt.hidden_verdict && !doubt.drowned)
      return unless_overturned(problem, options, std::move(plain));
    if (!is_suspect(problem, plain, doubt, options.tolerance)) return plain;
    Result sharp = sharply(problem, options, plain);
    const bool bearable = plain.converged() && doubt.motion <= tuning::bearable_rounding;
    if (!sharp.converged() && bearable) {
      plain.history = std::move(sharp.history);
      return plain;
    }
    if (sharp.status == Status::iteration_limit &&
        (doubt.drowned || doubt.motion > tuning::bearable_rounding))
      sharp.message +=
          "; A is nearly singular, as that of a mechanism or of a very slender body is";
    if (sharp.converged() && !bearable && problem.op.linear) delicate = problem.structure;
    return sharp;
  }

  /// A body that has come to rest far away looks like one that runs off, if its forces are hidden.
  Result unless_overturned(const ProblemData& problem, Options options, Result verdict) {
    const int limit = verdict.iterations() + tuning::steps_to_overturn;
    options.max_iterations = std::min(limit, options.max_iterations.value_or(limit));
    Result sharp = sharply(problem, options, verdict);
    verdict.history = sharp.history;
    return sharp.converged() ? sharp : verdict;
  }

  /// A result without sharp products is a good start, unless the start picks a branch.
  Result sharply(const ProblemData& problem, const Options& options, const Result& plain) {
    watch.on = false;
    const auto solve = [&](const ProblemData& near, const Options& from) {
      return on_branch(near, from);
    };
    SharpRounds rounds(problem, options, solve, plain.history);
    if (!plain.converged())
      return rounds.run(options.initial_u, options.initial_u, options.initial_multipliers);
    if (!is_convex(problem))
      return rounds.run(plain.u, options.initial_u, options.initial_multipliers);
    return rounds.run(plain.u, plain.u, plain.multipliers);
  }

  Result on_branch(const ProblemData& problem, const Options& options) {
    if (is_convex(problem)) return by_method(problem, options, {});
    const auto solve_anywhere = [&](const ProblemData& part, const Options& from,
                                    const Vector& eta) { return by_method(part, from, eta); };
    return BranchFollower(problem, options, solve_anywhere).run();
  }

  Result by_method(const ProblemData& problem, const Options& options, const Vector& eta) {
    Result result;
    if (options.method == Method::newton && problem.op.differentiable) {
      const bool global = !problem.globals.empty();
      result = global                  ? solve_jointly(newton, problem, options, eta)
               : problem.sites.coupled ? solve_with_friction(newton, problem, options)
                                       : newton.solve(problem, options);
      // The line search proves nothing without an energy, or with a rough derivative of Φ's map.
      // The proximal iteration needs neither.
      const bool proved =
          !global && problem.op.linear && problem.op.tangent(problem.load).symmetric;
      // Nor does it help against rounding.
      const bool rounded = watch.on ? watch.doubt.drowned
                                    : problem.op.linear && problem.op.tangent(problem.load).sharp;
      if (result.converged() || result.status == Status::no_equilibrium || proved || rounded ||
          result.iterations() == options.max_iterations)
        return result;
    }
    result.global_multiplier = eta;
    return Proximal(problem, proximal).run(options, std::move(result));
  }

  static void audit(const ProblemData& problem, const Result& result) {
    if (sites_to_audit(problem.sites).empty()) return;
    audit_laws(problem.sites, result.u, result.multipliers, site_stiffness(problem, result.u));
  }
};

}  // namespace detail

VHI_INLINE Solver::Solver()
    : data_(new detail::SolverData, [](detail::SolverData* old) { delete old; }) {}

VHI_INLINE void Solver::use(std::unique_ptr<detail::UserSolver> linear_solver) {
  data_->context.user = std::move(linear_solver);
}

VHI_INLINE Result Solver::solve(const Problem& problem, const Options& options) {
  const detail::ProblemData& given = detail::Access::data(problem);
  detail::check_options(options, given.op.size, given.sites.rows());
  const std::optional<detail::ProblemData> held = detail::with_held_unknowns(given);
  const detail::ProblemData& data = held ? *held : given;
  auto entries = detail::WarmStart::index(data.sites);
  Options started = options;
  if (held && options.initial_multipliers.size() > 0)
    started.initial_multipliers = detail::with_rows(options.initial_multipliers, data.sites.rows());
  const bool convex = detail::is_convex(data);
  data_->last.offer(data, entries, convex, started);
  Result result = data_->solve(data, started);
  // Where the start picks no branch, a kept Solver must finish what a new one would.
  const bool offered = started.initial_u.size() > options.initial_u.size();
  if (offered && convex && !data.sites.coupled && !options.max_iterations &&
      (result.status == Status::iteration_limit || result.status == Status::breakdown))
    result = data_->solve_afresh(data, options, std::move(result.history));
  if (result.converged()) data_->last.keep(data, result, std::move(entries));
  if (held) {
    result.multipliers = detail::with_rows(result.multipliers, given.sites.rows());
    result.active.resize(given.sites.size());
  }
  return result;
}

VHI_INLINE Result detail::solve_logged(Solver& solver, const Problem& problem,
                                       const Options& options, Log& log) {
  Options part = options;
  if (part.max_iterations) part.max_iterations = log.left();
  part.on_iteration = [&](const Iteration& iteration) { log.record(iteration); };
  Result result = solver.solve(problem, part);
  log.report(result);
  return result;
}

VHI_INLINE void Solver::restart() {
  data_->last = {};
}

VHI_INLINE int Solver::setups() const {
  return data_->context.setups;
}

}  // namespace vhi
