#pragma once

#include <cassert>
#include <memory>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/linear/detail/choice.hpp"
#include "vhi/solvers/detail/backend.hpp"
#include "vhi/solvers/options.hpp"

namespace vhi::detail {

/// The safeguarded semismooth Newton method.
Result newton(Backend& backend, StepSolver& solver, const ProblemData& problem,
              const Options& options);

/// Newton's method on one process, with a step solver that lasts from one problem to the next.
class RepeatedNewton {
 public:
  explicit RepeatedNewton(LinearContext& context) : context_(context) {}

  Result solve(const ProblemData& problem, const Options& options) {
    assert(problem.op.differentiable && !problem.global);
    if (!solver_ || structure_ != problem.structure || method_ != options.linear) {
      solver_.reset();
      structure_ = problem.structure;
      method_ = options.linear;
      solver_ = make_step_solver(method_, problem.op.size, structure_, context_);
    }
    SerialBackend backend(problem.op);
    return newton(backend, *solver_, problem, options);
  }

 private:
  LinearContext& context_;
  std::shared_ptr<const Structure> structure_;
  LinearMethod method_ = LinearMethod::automatic;
  std::unique_ptr<StepSolver> solver_;
};

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/solvers/detail/newton_impl.hpp"
#endif
