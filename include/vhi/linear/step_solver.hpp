#pragma once

#include <cstdint>

#include "vhi/core/operator.hpp"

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
};

/// Solves the systems (J + S) x = b of Newton's method. J is the Jacobian of A. The stiffness S of
/// the sites changes in every step, but has few entries and keeps its pattern.
class StepSolver {
 public:
  virtual ~StepSolver() = default;

  virtual void set_tangent(const Tangent& tangent) = 0;
  virtual LinearReport solve(const BlockMatrix& sites, bool sites_symmetric, const Vector& b,
                             Vector& x, Accuracy accuracy) = 0;
};

}  // namespace vhi::detail
