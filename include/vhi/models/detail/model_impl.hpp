#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "vhi/models/detail/interpret.hpp"
#include "vhi/models/model.hpp"
#include "vhi/spaces/detail/mass.hpp"

namespace vhi {

namespace detail {

inline Solution solve_stage(const ModelData& model, Stage stage, const Options& options,
                            Solver& solver) {
  StepData step = step_data(model, std::move(stage));
  const Problem problem = step_problem(model, step);
  return interpret(model, step, Access::data(problem).sites, solver.solve(problem, options));
}

}  // namespace detail

VHI_INLINE Model::Model(detail::ModelData&& data) : data_(std::move(data)) {
  constexpr double bytes_per_unknown_2d = 500;  // a little less than a solve takes
  const double unknowns = 1.0 * data_->space().size() * data_->medium->components;
  detail::require_memory(unknowns * bytes_per_unknown_2d * (mesh().dimension() - 1),
                         detail::text("a problem with ", unknowns, " unknowns"));
}

VHI_INLINE const Mesh& Model::mesh() const {
  return data_->mesh();
}

VHI_INLINE Solution Model::solve(const Options& options) const {
  Solver solver;
  return solve(options, solver);
}

VHI_INLINE Solution Model::solve(const Options& options, Solver& solver) const {
  return detail::solve_stage(*data_, {}, options, solver);
}

VHI_INLINE Solution Model::solve_steps(const Steps& steps, Options options) const {
  Solver solver;
  return solve_steps(steps, std::move(options), solver);
}

VHI_INLINE Solution Model::solve_steps(const Steps& steps, Options options, Solver& solver) const {
  detail::require(steps.count > 0 && steps.end > 0 && std::isfinite(steps.end),
                  "the number of steps and their end must be positive");
  detail::require(steps.max_cuts >= 0 && steps.max_cuts <= 30, "max_cuts must lie in 0..30");
  solver.restart();
  Vector previous;
  double done = 0;  // in steps; halving keeps it exact
  int cuts = 0;
  while (true) {
    const double target = done + std::ldexp(1.0, -cuts);
    Solution solution =
        detail::solve_stage(*data_, {steps.end * target / steps.count, previous}, options, solver);
    if (!solution.converged()) {
      if (++cuts > steps.max_cuts) return solution;
      continue;
    }
    if (steps.on_step) steps.on_step(solution);
    done = target;
    if (done == steps.count) return solution;
    if (cuts > 0 && std::fmod(done, std::ldexp(2.0, -cuts)) == 0) --cuts;
    previous = solution.result.u;
    options.initial_u = options.initial_multipliers = Vector();  // the solver has a better start
  }
}

VHI_INLINE Problem Model::problem(double time) const {
  detail::StepData step = detail::step_data(*data_, {time});
  return detail::step_problem(*data_, step);
}

VHI_INLINE Solution Model::solution(Result result, double time) const {
  const detail::StepData step = detail::step_data(*data_, {time});
  return detail::interpret(*data_, step, step.sites, std::move(result));
}

VHI_INLINE Structure Model::structure() const {
  return detail::rigid_structure(*data_->medium,
                                 detail::fixed_unknowns(*data_->medium, data_->supports));
}

VHI_INLINE SparseMatrix Model::stiffness() const {
  return detail::to_sparse(data_->medium->stiffness());
}

VHI_INLINE SparseMatrix Model::mass(const Field& density) const {
  return detail::to_sparse(
      detail::MassAssembler(data_->space(), density).matrix(data_->medium->components));
}

VHI_INLINE std::vector<int> Model::free_unknowns() const {
  const std::vector<char> fixed = detail::fixed_unknowns(*data_->medium, data_->supports);
  std::vector<int> free;
  for (int i = 0; i < detail::count(fixed); ++i) {
    if (fixed[i] == 0) free.push_back(i);
  }
  return free;
}

}  // namespace vhi
