#pragma once

#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/linear/detail/choice.hpp"
#include "vhi/solvers/detail/backend.hpp"
#include "vhi/solvers/detail/rounding_watch.hpp"
#include "vhi/solvers/detail/tuning.hpp"
#include "vhi/solvers/options.hpp"

namespace vhi::detail {

/// The safeguarded semismooth Newton method. It counts on from the `earlier` iterations. With a
/// `watch`, it reports there, and gives up a solve whose forces are lost in rounding.
Result newton(Backend& backend, StepSolver& solver, const ProblemData& problem,
              const Options& options, std::vector<Iteration> earlier = {},
              RoundingWatch* watch = nullptr);

/// Newton's method on one process, with a step solver that lasts from one problem to the next.
class RepeatedNewton {
 public:
  explicit RepeatedNewton(LinearContext& context, RoundingWatch* watch = nullptr)
      : context_(context), watch_(watch) {}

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
    RoundingWatch* const watch = watch_ != nullptr && watch_->on ? watch_ : nullptr;
    backend.steady = steady_;
    Result first = newton(backend, *solver_, problem, options, {}, watch);
    backend.steady = false;
    watch_active_set(first);
    if (first.converged() || first.status == Status::no_equilibrium || !may_factorise_ ||
        first.iterations() == options.max_iterations || (watch != nullptr && watch->doubt.drowned))
      return first;
    auto direct = make_step_solver(LinearMethod::direct, problem.op.size, structure_, context_);
    Result second = newton(backend, *direct, problem, options, std::move(first.history), watch);
    if (second.converged()) {
      solver_ = std::move(direct);
      may_factorise_ = false;
    }
    return second;
  }

 private:
  void watch_active_set(const Result& result) {
    if (result.history.empty()) return;
    const int before = std::exchange(active_sites_, result.history.back().active_sites);
    steady_ = result.converged() && std::ranges::all_of(result.history, [&](const Iteration& step) {
                return std::abs(step.active_sites - before) <= tuning::trusted_changes;
              });
  }

  LinearContext& context_;
  RoundingWatch* watch_;
  std::shared_ptr<const Structure> structure_;
  LinearMethod method_ = LinearMethod::automatic;
  std::unique_ptr<StepSolver> solver_;
  bool may_factorise_ = false;
  int active_sites_ = std::numeric_limits<int>::max();  ///< At the end of the last solve.
  bool steady_ = false;
};

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/solvers/detail/newton_impl.hpp"
#endif
