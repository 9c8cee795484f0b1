#pragma once

#include <utility>
#include <vector>

#include "vhi/models/detail/stepping/load_steps.hpp"
#include "vhi/models/model.hpp"
#include "vhi/spaces/detail/mass.hpp"

namespace vhi {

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
  detail::require_static(*data_);
  detail::Step step(*data_, {});
  return detail::solve_step(step, {}, options, solver).solution;
}

VHI_INLINE Solution Model::solve_steps(const Steps& steps, Options options) const {
  Solver solver;
  return solve_steps(steps, std::move(options), solver);
}

VHI_INLINE Solution Model::solve_steps(const Steps& steps, Options options, Solver& solver) const {
  const detail::TimeModel in_time(*data_, steps);
  return detail::LoadSteps(*data_, in_time, steps, std::move(options), solver).run().solution;
}

VHI_INLINE Problem Model::problem(double time) const {
  detail::require_static(*data_);
  detail::Step step(*data_, {time});
  return step.problem(step.lasting_sites());
}

VHI_INLINE Solution Model::solution(Result result, double time) const {
  detail::require_static(*data_);
  detail::Step step(*data_, {time});
  const detail::Sites sites = step.lasting_sites();
  Solution solution = detail::ResultReader(step, sites, {}).read(std::move(result)).solution;
  if (!solution.converged()) return solution;
  if (step.interfaces && step.interfaces->outdated_by(solution.result, 0))
    solution.warnings.emplace_back(
        "problem() pairs the bodies' surfaces where they start, and in this result they have slid "
        "on; use the model's solve(), which pairs them again");
  if (step.surfaces.revise(0, 0) != detail::SurfaceHistory::Revision::none)
    solution.warnings.emplace_back(
        "problem() guesses how each bond will be loaded, and this result differs; use the model's "
        "solve(), which corrects the guess");
  if (!step.geometry.has_obstacle()) return solution;

  constexpr double negligible = 1e-4;  // of a radian, or of the displacement
  detail::take_forces(step.contact, sites, solution.result, step.geometry);
  const auto change = step.geometry.relinearise(solution.result.u);
  int next = 0;
  for (ContactPoint& point : solution.contact) {
    if (data_->zones[point.zone].contact.against) continue;
    const auto& touch = step.geometry.touches[next++];
    point.penetration = touch.faces[0].penetration(touch.position);
  }
  if (change.turn > negligible || change.depth > negligible * detail::largest(solution.result.u))
    solution.warnings.push_back(
        detail::text("problem() replaces a curved or cornered obstacle by planes, and this result "
                     "misses the true one by up to ",
                     change.depth, "; use the model's solve(), which linearises again"));
  return solution;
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
