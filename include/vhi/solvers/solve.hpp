#pragma once

#include "vhi/solvers/solver.hpp"

namespace vhi {

/// Solves the inequality. Bad input throws an `Error`; non-convergence is the result's status.
/// `Solver::solve` lists the causes.
inline Result solve(const Problem& problem, const Options& options = {}) {
  return Solver().solve(problem, options);
}

/// The same with a linear solver of your choice, such as `Eigen::CholmodSupernodalLLT`. It must
/// suit the matrices: they are symmetric unless A is not, or there is Coulomb friction.
template <LinearSolver Linear>
Result solve(const Problem& problem, const Options& options, Linear& linear_solver) {
  return Solver(linear_solver).solve(problem, options);
}

}  // namespace vhi
