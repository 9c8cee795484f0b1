#pragma once

#include <cassert>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/linear/detail/choice.hpp"
#include "vhi/solvers/detail/backend.hpp"
#include "vhi/solvers/options.hpp"

namespace vhi::detail {

/// The safeguarded semismooth Newton method. It counts on from the `earlier` iterations.
Result newton(Backend& backend, StepSolver& solver, const ProblemData& problem,
              const Options& options, std::vector<Iteration> earlier = {});

/// Newton's method on one process, with a step solver that lasts from one problem to the next.
class RepeatedNewton {
 public:
  explicit RepeatedNewton(LinearContext& context) : context_(context) {}

  /// Inexact steps can lead the method astray. If it fails, `automatic` therefore starts again with
  /// a factorisation, and keeps to that if it helps. A lack of equilibrium never rests on a rough
  /// step.
  Result solve(const ProblemData& problem, const Options& options) {
    assert(problem.op.differentiable && problem.globals.empty());
    if (!solver_ || structure_ != problem.structure || method_ != options.linear) {
      solver_.reset();
      structure_ = problem.structure;
      method_ = options.linear;
      solver_ = make_step_solver(method_, problem.op.size, structure_, context_);
      may_factorise_ = method_ == LinearMethod::automatic && !context_.user &&
                       may_factorise_instead(problem.op.size, *structure_);
    }
    SerialBackend backend(problem.op);
    Result first = newton(backend, *solver_, problem, options);
    if (first.converged() || first.status == Status::no_equilibrium || !may_factorise_ ||
        first.iterations() == options.max_iterations)
      return first;
    auto direct = make_step_solver(LinearMethod::direct, problem.op.size, structure_, context_);
    Result second = newton(backend, *direct, problem, options, std::move(first.history));
    if (second.converged()) {
      solver_ = std::move(direct);
      may_factorise_ = false;
    }
    return second;
  }

 private:
  LinearContext& context_;
  std::shared_ptr<const Structure> structure_;
  LinearMethod method_ = LinearMethod::automatic;
  std::unique_ptr<StepSolver> solver_;
  bool may_factorise_ = false;
};

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/solvers/detail/newton_impl.hpp"
#endif
