#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "vhi/core/detail/operator.hpp"
#include "vhi/linear/detail/user_solver.hpp"

namespace vhi::detail {

/// An iterative solver may stop when either is reached.
struct Accuracy {
  double relative = 0;    ///< The error, over the solution, in the energy norm.
  double absolute = 0;    ///< The residual, weighted with the inverse diagonal of J.
  bool definite = false;  ///< The matrix is known to be positive definite.
};

enum class Outcome : std::uint8_t { solved, indefinite, too_slow };

struct LinearReport {
  Outcome outcome = Outcome::solved;
  int iterations = 0;
  bool exact = false;
  bool fell_back = false;  ///< Multigrid was tried, and a factorisation has now replaced it.
};

/// The matrix J + S of a Newton step. J is the Jacobian of A. The stiffness S of the sites changes
/// in every step, but has few entries. Its pattern is symmetric, and may be any.
struct StepSystem {
  const Tangent& tangent;
  const BlockMatrix& sites;
  bool sites_symmetric;
  /// If sites tie nodes together: a symmetric S in which none is much stiffer than J.
  const BlockMatrix* eased_sites = nullptr;
  /// With those, ascending: nodes that can take up the difference between the two, with all others
  /// held.
  std::span<const int> stiff_nodes{};

  bool symmetric() const { return tangent.symmetric && sites_symmetric; }
};

/// Solves (J + S) x = b, and keeps what it has prepared for as long as that serves. It knows J by
/// its pointer, which it holds, and S by its pattern and entries.
class StepSolver {
 public:
  virtual ~StepSolver() = default;

  virtual LinearReport solve(const StepSystem& system, const Vector& b, Vector& x,
                             Accuracy accuracy) = 0;
};

/// What the step solvers of one `Solver` share. It outlives them.
struct LinearContext {
  std::unique_ptr<UserSolver> user{};  ///< If given, it solves all systems.
  int setups = 0;
};

}  // namespace vhi::detail
