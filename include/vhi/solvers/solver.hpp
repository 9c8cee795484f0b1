#pragma once

#include <memory>

#include "vhi/core/concepts.hpp"
#include "vhi/core/problem.hpp"
#include "vhi/core/result.hpp"
#include "vhi/laws/scalar_law.hpp"
#include "vhi/laws/vector_law.hpp"
#include "vhi/linear/detail/user_solver.hpp"
#include "vhi/solvers/options.hpp"

namespace vhi {

namespace detail {
struct SolverData;
}

/// Solves one problem after another, and sets up only once for each A.
///
/// \dontinclude time_loop.cpp
/// \skip vhi::Problem problem
/// \until solver.setups()
///
/// The load, the offsets, the laws and the set of sites may all change. The multigrid hierarchy or
/// the factorisation's analysis is kept for as long as the problems share A, as the copies of a
/// problem and the problems of one model do. One thread may use a solver at a time.
class Solver {
 public:
  /// With the library's linear solvers, as `Options::linear` chooses.
  Solver();

  /// With a linear solver of your choice, which must outlive this one. It replaces
  /// `Options::linear`, and must suit the matrices: they are symmetric unless A is not, or there is
  /// Coulomb friction.
  template <LinearSolver Linear>
  explicit Solver(Linear& linear_solver) : Solver() {
    use(std::make_unique<detail::UserSolverAdapter<Linear>>(linear_solver));
  }

  /// Starts from the last converged result, if that has as many unknowns and `options` give no
  /// start; a convex problem whose load goes on as before extrapolates from the last two. Each site
  /// gets the multiplier of the earlier one with its `Site::key`. Bad input throws an `Error`;
  /// non-convergence is the result's status.
  ///
  /// Bad input includes `Options` out of range, two sites with one key, a diagonal entry of A′ that
  /// is not positive, a callback that returns a vector of the wrong size, and a law whose
  /// derivative does not fit its value or its stated nonconvexity.
  Result solve(const Problem& problem, const Options& options = {});

  /// Forgets the last result, so that the next solve starts from zero. The set-up stays.
  void restart();

  /// How often it has built a hierarchy, analysed a pattern, or called your solver's `compute`.
  int setups() const;

 private:
  friend struct detail::Access;

  void use(std::unique_ptr<detail::UserSolver> linear_solver);

  std::unique_ptr<detail::SolverData, void (*)(detail::SolverData*)> data_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/solvers/detail/solver_impl.hpp"
#endif
