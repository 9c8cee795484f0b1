#pragma once

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <limits>
#include <memory>
#include <span>
#include <utility>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/linear/detail/choice.hpp"
#include "vhi/solvers/detail/log.hpp"
#include "vhi/solvers/detail/newton/backend.hpp"
#include "vhi/solvers/detail/precision/rounding_watch.hpp"
#include "vhi/solvers/detail/tuning.hpp"

namespace vhi::detail {

/// One attempt with the semismooth Newton method. Its iterations and events go to the log, and not
/// into the result. With a `watch`, it reports there how far rounding may matter.
Result newton(Backend& backend, StepSolver& solver, const ProblemData& problem,
              const Options& options, Log& log, RoundingWatch* watch = nullptr);

/// Newton's method on one process, with a step solver that lasts from one problem to the next.
class RepeatedNewton {
 public:
  explicit RepeatedNewton(LinearContext& context, RoundingWatch* watch = nullptr)
      : context_(context), watch_(watch) {}

  Result solve(const ProblemData& problem, const Options& options, Log& log) {
    assert(problem.op.differentiable && problem.globals.empty());
    if (!solver_ || structure_ != problem.structure || method_ != options.linear) {
      solver_.reset();
      structure_ = problem.structure;
      method_ = options.linear;
      solver_ = make_step_solver(method_, problem.op.size, structure_, context_);
    }
    SerialBackend backend(problem.op);
    backend.steady = steady_;
    const int first = log.size();
    Result result = newton(backend, *solver_, problem, options, log, watch_);
    watch_active_set(log.since(first), result.converged());
    return result;
  }

  /// The same with a log of its own, which the result gets.
  Result solve(const ProblemData& problem, const Options& options) {
    Log log(options);
    Result result = solve(problem, options, log);
    log.report(result);
    return result;
  }

 private:
  void watch_active_set(std::span<const Iteration> steps, bool converged) {
    if (steps.empty()) return;
    const int before = std::exchange(active_sites_, steps.back().active_sites);
    steady_ = converged && std::ranges::all_of(steps, [&](const Iteration& step) {
                return std::abs(step.active_sites - before) <= tuning::trusted_changes;
              });
  }

  LinearContext& context_;
  RoundingWatch* watch_;
  std::shared_ptr<const Structure> structure_;
  LinearMethod method_ = LinearMethod::automatic;
  std::unique_ptr<StepSolver> solver_;
  int active_sites_ = std::numeric_limits<int>::max();  ///< At the end of the last solve.
  bool steady_ = false;
};

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/solvers/detail/newton/newton_impl.hpp"
#endif
