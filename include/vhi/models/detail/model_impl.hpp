#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "vhi/diagnostics/detail/cell_warnings.hpp"
#include "vhi/diagnostics/detail/problem_warnings.hpp"
#include "vhi/models/detail/results/nodal_pressures.hpp"
#include "vhi/models/detail/stepping/load_steps.hpp"
#include "vhi/models/model.hpp"
#include "vhi/spaces/detail/lower_order.hpp"
#include "vhi/spaces/detail/mass.hpp"

namespace vhi {

VHI_INLINE Model::Model(std::shared_ptr<detail::Medium> medium)
    : data_(new detail::ModelData{std::move(medium)}, [](detail::ModelData* old) { delete old; }) {
  constexpr double bytes_per_unknown_2d = 500;  // a little less than a solve takes
  const double unknowns = 1.0 * data_->space().size() * data_->medium->components;
  detail::require_memory(unknowns * bytes_per_unknown_2d * (mesh().dimension() - 1),
                         detail::text("a problem with ", unknowns, " unknowns"));
}

VHI_INLINE Model::Model(const Model& other)
    : data_(other.data_ ? new detail::ModelData(*other.data_) : nullptr,
            other.data_.get_deleter()) {}

VHI_INLINE void Model::allow_general_cells() {
  static constexpr detail::GeneralCells methods{
      .lower_order = detail::lower_order_of,
      .correct_pressures = detail::correct_nodal_pressures,
      .locking_warning = detail::cell_locking_warning,
      .projection_warning = detail::projection_warning};
  data_->own_medium().general_cells = &methods;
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
  return detail::StepIteration(step, {}, {}, options, solver).run().solution;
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
  detail::insert_prescribed(step, sites, result);
  const detail::ContactReading contact(step, sites, result);
  Solution solution = detail::conclude(step, sites, std::move(result), contact, {}, {}).solution;
  if (!solution.converged()) return solution;

  // What another pass of `solve` would change.
  const Result& solved = solution.result;
  const bool slid = step.interfaces && step.interfaces->outdated_by(solved, 0);
  const bool revised = step.surfaces.revise(contact.outcomes, 0, 0) != detail::Revision::none;
  detail::GeometryChange change;
  if (detail::ContactGeometry& geometry = step.geometry; geometry.has_obstacle()) {
    detail::take_forces(step.contact, sites, solved, geometry);
    change = detail::ObstacleLinearisation(geometry).relinearise(solved.u);
    int next = 0;
    for (ContactPoint& point : solution.contact) {
      if (data_->zones[point.zone].contact.against) continue;
      const auto& touch = geometry.touches[next++];
      point.penetration = touch.faces[0].penetration(touch.position);
    }
  }
  detail::problem_warnings(slid, revised, change, solved.u)
      .append_to(solution.warnings, solution.warning_codes);
  return solution;
}

VHI_INLINE Structure Model::structure() const {
  return detail::rigid_structure(*data_->medium, detail::find_bodies(data_->space()),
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
