#pragma once

#include <functional>
#include <string>
#include <vector>

#include "vhi/core/result.hpp"
#include "vhi/time/energy.hpp"
#include "vhi/time/scheme.hpp"

namespace vhi {

/// An evolution at one time.
struct State {
  double time = 0;  ///< The end of the step.
  /// Of the step's problem, whose sites are the evolution's. Its history and its events are those
  /// of all attempts since the step before.
  Result result{};
  Vector velocity{};                    ///< The rate of `result.u`.
  Energy energy{};                      ///< A memory and a law with state count as dissipating.
  std::vector<std::string> warnings{};  ///< Reasons to doubt a converged state.
  /// For each of `warnings`, a name that never changes. docs/troubleshooting.md lists them.
  std::vector<std::string> warning_codes{};

  /// Whether the step's status is `Status::converged`.
  bool converged() const { return result.converged(); }
};

/// Equal steps from t = 0 to `end`.
struct Schedule {
  int count = 10;    ///< The number of steps before any is halved. Positive.
  double end = 1;    ///< The last t. Positive and finite.
  int max_cuts = 6;  ///< How often a step that fails may be halved. From 0 to 30.
  TimeScheme scheme = TimeScheme::second_order;  ///< For inertia, damping and relaxation.
  /// If positive, steps are halved until the relative error that each adds is below it. It lies in
  /// [0, 1). A step is halved at most 10 times for it.
  double tolerance = 0;
  std::function<void(const State&)> on_step{};  ///< Sees each accepted step, and each part of one.
};

}  // namespace vhi
