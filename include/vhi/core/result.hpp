#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "vhi/core/event.hpp"
#include "vhi/core/types.hpp"

namespace vhi {

/// How a solve ended.
enum class Status : std::uint8_t {
  converged,        ///< Each part of the `Residual` is within the tolerance.
  iteration_limit,  ///< It is not. Constraints that contradict each other end here too.
  no_equilibrium,   ///< The load drives a motion that nothing resists.
  breakdown,  ///< A linear system had no solution, a number was not finite, or rounding prevails.
  rejected,   ///< The equations were solved, but the result fails its `Audit`.
};

/// The iteration that solves a problem. See docs/solvers.md.
enum class Method : std::uint8_t {
  newton,    ///< The safeguarded semismooth Newton method.
  proximal,  ///< The proximal iteration in the energy metric. It needs no Jacobian.
};

/// "newton" or "proximal".
inline std::string_view to_string(Method method) {
  return method == Method::newton ? "newton" : "proximal";
}

/// "converged", "iteration limit", "no equilibrium", "breakdown" or "rejected".
inline std::string_view to_string(Status status) {
  switch (status) {
    case Status::converged:
      return "converged";
    case Status::iteration_limit:
      return "iteration limit";
    case Status::no_equilibrium:
      return "no equilibrium";
    case Status::rejected:
      return "rejected";
    case Status::breakdown:
      break;
  }
  return "breakdown";
}

/// Three relative errors. Each multiplier λᵢ lies in ∂jᵢ(pᵢ) for a point pᵢ near γᵢu.
struct Residual {
  double equilibrium = 0;      ///< The unbalanced force, over the load and the contact force.
  double complementarity = 0;  ///< The force that would move each γᵢu to pᵢ, over the same.
  double penetration = 0;      ///< The largest |γᵢu − pᵢ|, over the largest displacement.

  /// The greatest of the three.
  double max() const { return std::max({equilibrium, complementarity, penetration}); }
};

/// The state after one iteration.
struct Iteration {
  int number = 0;             ///< From 1.
  Residual residual{};        ///< Of the new iterate.
  double step = 1;            ///< The step length that was taken.
  int linear_iterations = 0;  ///< Multigrid cycles or direct solves.
  int active_sites = 0;       ///< Sites on a kink or a bound of their law.
};

/// What a solver found. Only a converged result is a solution.
struct Result {
  Vector u{};  ///< The unknowns: the solution, or else where the solver stopped.
  /// λᵢ ∈ ∂jᵢ(γᵢu), stacked in the order of the sites; see `Problem::at_site`.
  Vector multipliers{};
  /// The element of ∂Φ(u), if the problem has a Φ or K on all of u; with both, of their sum.
  Vector global_multiplier{};
  /// For each site, whether it rests on a kink or a bound of its law.
  std::vector<bool> active{};
  Status status = Status::iteration_limit;  ///< Check it before you use u.
  std::string message{};                    ///< Why the solver did not converge.
  Residual residual{};                      ///< Of u, its remainder and the multipliers.
  /// An entry for each iteration, those of failed attempts included.
  std::vector<Iteration> history{};
  /// The method that produced u. It differs from `Options::method` if one handed over.
  Method method = Method::newton;
  /// With `Status::no_equilibrium`: a direction in which u runs off.
  Vector motion{};
  /// The start's branch of solutions has ended, as when an adhesive breaks, and u lies on another.
  bool jumped = false;
  /// What u lacks of the solution beyond its last digit, which a very slender body's reactions
  /// depend on. Empty unless the solve needed more digits.
  Vector remainder{};
  /// Every change of method, restart, fallback, cut step and extra pass, in order. It is empty for
  /// a plain solve.
  std::vector<Event> events{};

  /// Whether the status is `Status::converged`.
  bool converged() const { return status == Status::converged; }
  /// The length of the history.
  int iterations() const { return detail::count(history); }
  /// The sum of `Iteration::linear_iterations` over the history.
  int linear_iterations() const {
    int sum = 0;
    for (const auto& iteration : history) sum += iteration.linear_iterations;
    return sum;
  }
};

}  // namespace vhi
