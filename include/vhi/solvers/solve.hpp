#pragma once

#include <memory>

#include "vhi/solvers/newton.hpp"
#include "vhi/solvers/proximal.hpp"

namespace vhi {
namespace detail {

inline Result solve_with(const ProblemData& problem, const Options& options,
                         const StepSolverFactory& factory) {
  check_options(options, problem.op.size, problem.sites.rows());
  Result result;
  if (options.method == Method::newton && problem.op.differentiable && !problem.global_prox) {
    const auto solver = factory(problem);
    SerialBackend backend(problem.op, *solver);
    result = Newton(backend, problem).run(options);
    // Without an energy, the line search proves nothing. The proximal iteration needs none.
    const bool has_energy = backend.linear && backend.symmetric;
    if (result.converged() || result.status == Status::no_equilibrium || has_energy ||
        result.iterations() == options.max_iterations)
      return result;
  }
  return Proximal(problem, factory).run(options, std::move(result));
}

}  // namespace detail

/// Solves the inequality. Bad input throws an `Error`; non-convergence is the result's status.
inline Result solve(const Problem& problem, const Options& options = {}) {
  return detail::solve_with(problem.data(), options, detail::default_factory(options.linear));
}

/// The same with a linear solver of your choice, such as `Eigen::CholmodSupernodalLLT`. It must
/// suit the matrices: they are symmetric unless A is not, or there is Coulomb friction.
template <LinearSolver Solver>
Result solve(const Problem& problem, const Options& options, Solver& linear_solver) {
  const auto owner = std::make_shared<const void*>(nullptr);
  return detail::solve_with(problem.data(), options, [&](const detail::ProblemData&) {
    return std::make_unique<detail::ExternalSolver<Solver>>(linear_solver, owner);
  });
}

}  // namespace vhi
