#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "vhi/solvers/detail/outer/driver.hpp"
#include "vhi/solvers/detail/outer/held_unknowns.hpp"
#include "vhi/solvers/solver.hpp"

namespace vhi {

namespace detail {

VHI_INLINE Result solve_logged(Solver& solver, const Problem& problem, const Options& options,
                               Log& log) {
  SolverData& kept = Access::data(solver);
  const ProblemData& given = Access::data(problem);
  check_options(options, given.op.size, given.sites.rows());
  const std::optional<ProblemData> held = with_held_unknowns(given);
  const ProblemData& data = held ? *held : given;
  auto entries = WarmStart::index(data.sites);
  Options started = options;
  if (held && options.initial_multipliers.size() > 0)
    started.initial_multipliers = with_rows(options.initial_multipliers, data.sites.rows());
  const bool convex = is_convex(data);
  kept.last.offer(data, entries, convex, started);

  Driver driver(kept, log);
  Result result = driver.solve(data, started);
  // Where the start picks no branch, a kept Solver must finish what a new one would.
  const bool offered = started.initial_u.size() > options.initial_u.size();
  const bool failed =
      result.status == Status::iteration_limit || result.status == Status::breakdown;
  if (failed && offered && convex && !data.sites.coupled && !log.exhausted()) {
    log.note(EventKind::restart);
    result = driver.solve(data, options);
  }
  if (result.converged()) kept.last.keep(data, result, std::move(entries));
  if (held) {
    result.multipliers = with_rows(result.multipliers, given.sites.rows());
    result.active.resize(given.sites.size());
  }
  log.report(result);
  return result;
}

}  // namespace detail

VHI_INLINE Solver::Solver()
    : data_(new detail::SolverData, [](detail::SolverData* old) { delete old; }) {}

VHI_INLINE void Solver::use(std::unique_ptr<detail::UserSolver> linear_solver) {
  data_->context.user = std::move(linear_solver);
}

VHI_INLINE Result Solver::solve(const Problem& problem, const Options& options) {
  detail::Log log(options);
  return detail::solve_logged(*this, problem, options, log);
}

VHI_INLINE void Solver::restart() {
  data_->last = {};
}

VHI_INLINE int Solver::setups() const {
  return data_->context.setups;
}

}  // namespace vhi
