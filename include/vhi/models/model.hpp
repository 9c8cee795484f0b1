#pragma once

#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/core/memory.hpp"
#include "vhi/models/interpret.hpp"
#include "vhi/solvers/solve.hpp"

namespace vhi {

/// Equal steps of the load time t from 0 to `end`. Only data that depend on t change.
struct Steps {
  int count = 10;
  double end = 1;
  int max_cuts = 6;  ///< How often a step that fails may be halved.
  /// Sees each step that was solved, including the parts of a step that was cut.
  std::function<void(const Solution&)> on_step{};
};

/// What `Elasticity` and `Diffusion` share: the way from their data to a solution.
class Model {
 public:
  const Mesh& mesh() const { return data_.medium.mesh(); }

  /// The discrete problem. Its unknowns are the components of each node in turn, and include the
  /// prescribed ones.
  Problem problem(double time = 1) const {
    detail::StepData step = data_.step_data({time});
    return data_.problem(step);
  }

  /// Reads a result for `problem(time)` on the mesh.
  Solution solution(Result result, double time = 1) const {
    const detail::StepData step = data_.step_data({time});
    return detail::interpret(data_, step, step.sites, std::move(result));
  }

  /// Solves at t = 1.
  Solution solve(const Options& options = {}) const { return solve_stage({}, options); }

  /// Follows the load. Each step starts from the last, and friction acts on the step's own slip.
  /// Returns the last step, or the one that failed even when cut.
  Solution solve_steps(const Steps& steps, Options options = {}) const {
    detail::require(steps.count > 0 && steps.end > 0 && std::isfinite(steps.end),
                    "the number of steps and their end must be positive");
    detail::require(steps.max_cuts >= 0 && steps.max_cuts <= 30, "max_cuts must lie in 0..30");
    Vector previous;
    double done = 0;  // in steps; halving keeps it exact
    int cuts = 0;
    while (true) {
      const double target = done + std::ldexp(1.0, -cuts);
      Solution solution = solve_stage({steps.end * target / steps.count, previous}, options);
      if (!solution.converged()) {
        if (++cuts > steps.max_cuts) return solution;
        continue;
      }
      if (steps.on_step) steps.on_step(solution);
      done = target;
      if (done == steps.count) return solution;
      if (cuts > 0 && std::fmod(done, std::ldexp(2.0, -cuts)) == 0) --cuts;
      options.initial_u = previous = solution.result.u;
      options.initial_multipliers = solution.result.multipliers;
    }
  }

  /// Internal.
  const detail::ModelData& data() const { return data_; }

 protected:
  template <DiscreteSpace Space>
  Model(Space space, int components)
      : data_{{std::make_shared<const detail::SpaceAdapter<Space>>(std::move(space)), components}} {
    const double unknowns = 1.0 * data_.space().size() * components;
    detail::require_memory(unknowns * (mesh().dimension() == 2 ? 500 : 1000),
                           detail::text("a problem with ", unknowns, " unknowns"));
  }

  detail::ModelData& edit() { return data_; }

  detail::Selected cells(const Selection& region) const {
    return {.cells = detail::select_cells(mesh(), region)};
  }
  detail::Selected facets(const Selection& part) const {
    return {.facets = detail::select_facets(mesh(), part)};
  }

  void add_support(const Selection& part, std::array<bool, 3> holds, VectorField value) {
    data_.supports.push_back({detail::label(part),
                              detail::select(mesh(), part, mesh().dimension() - 1), holds,
                              std::move(value)});
  }

 private:
  Solution solve_stage(detail::Stage stage, const Options& options) const {
    detail::StepData step = data_.step_data(std::move(stage));
    const Problem discrete = data_.problem(step);
    return detail::interpret(data_, step, discrete.data().sites, vhi::solve(discrete, options));
  }

  detail::ModelData data_;
};

}  // namespace vhi
