#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "vhi/time/detail/evolution_run.hpp"
#include "vhi/time/evolution.hpp"

namespace vhi {

namespace detail {

/// A matrix of the time terms, in the problem's blocks. Semidefiniteness is checked on its entries
/// alone.
inline Tangent time_tangent(const Problem& problem, const SparseMatrix& matrix, const char* name) {
  require(matrix.rows() == problem.size() && matrix.cols() == problem.size(), name, " is ",
          matrix.rows(), " × ", matrix.cols(), ", but the problem has ", problem.size(),
          " unknowns");
  const Tangent tangent =
      checked_tangent(matrix, problem.size(), Access::data(problem).structure->block_size);
  const Vector& diagonal = *tangent.diagonal;
  for (int j = 0; j < matrix.outerSize(); ++j) {
    require(diagonal[j] >= 0, name, " must be positive semidefinite, but its diagonal entry ", j,
            " is ", diagonal[j]);
    for (SparseMatrix::InnerIterator it(matrix, j); it && tangent.symmetric; ++it) {
      constexpr double rounding = 1 + 1e-9;
      require(it.value() * it.value() <= rounding * diagonal[j] * std::abs(diagonal[it.row()]),
              name, " must be positive semidefinite, but its entry (", it.row(), ", ", j,
              ") outweighs the diagonal");
    }
  }
  return tangent;
}

}  // namespace detail

VHI_INLINE Evolution::Evolution(Problem problem)
    : data_(detail::EvolutionData{std::move(problem)}) {
  data_->u = data_->velocity = detail::zeros(data_->problem.size());
}

VHI_INLINE void Evolution::set_mass(const SparseMatrix& mass) {
  const detail::Tangent tangent = detail::time_tangent(data_->problem, mass, "the mass matrix");
  detail::require(tangent.symmetric, "the mass matrix must be symmetric");
  data_->matrices.mass = {detail::largest(*tangent.diagonal) > 0 ? tangent.matrix : nullptr};
}

VHI_INLINE void Evolution::set_damping(const SparseMatrix& damping) {
  const detail::Tangent tangent =
      detail::time_tangent(data_->problem, damping, "the damping matrix");
  data_->matrices.damping = {tangent.matrix};
  data_->matrices.symmetric = tangent.symmetric;
  const auto stiffness = detail::Access::data(data_->problem).op.tangent(data_->u).diagonal;
  double& least = data_->matrices.least_retardation = infinity;
  for (int i = 0; i < stiffness->size(); ++i) {
    if ((*stiffness)[i] > 0) least = std::min(least, (*tangent.diagonal)[i] / (*stiffness)[i]);
  }
}

VHI_INLINE void Evolution::add_relaxation(const SparseMatrix& stiffness, double time) {
  detail::require(time > 0 && std::isfinite(time), "a relaxation time must be positive; it is ",
                  time);
  const detail::Tangent tangent =
      detail::time_tangent(data_->problem, stiffness, "the relaxing stiffness");
  detail::require(tangent.symmetric, "the relaxing stiffness must be symmetric");
  const detail::ProblemData& problem = detail::Access::data(data_->problem);
  if (problem.op.linear) {
    Vector left = *problem.op.tangent(data_->u).diagonal;
    detail::add_scaled(left, -1, *tangent.diagonal);
    for (const auto& earlier : data_->matrices.relaxing)
      detail::add_scaled(left, -1, detail::diagonal_of(*earlier.stiffness.matrix));
    for (int i = 0; i < left.size(); ++i) {
      constexpr double rounding = 1e-12;
      detail::require(left[i] >= -rounding * (*tangent.diagonal)[i],
                      "the relaxing stiffnesses together exceed A in its diagonal entry ", i);
    }
  }
  data_->matrices.relaxing.push_back({{tangent.matrix}, time});
}

VHI_INLINE void Evolution::add(detail::MemoryMaker memory) {
  data_->memories.push_back(std::move(memory));
}

VHI_INLINE void Evolution::set_load(std::function<Vector(double)> load) {
  detail::require(static_cast<bool>(load), "the load is empty");
  data_->load = std::move(load);
}

VHI_INLINE void Evolution::set_offset(int site, std::function<SiteVector(double)> offset) {
  detail::check_site(detail::Access::data(data_->problem), site);
  detail::require(static_cast<bool>(offset), "the offset is empty");
  data_->offsets.insert_or_assign(site, std::move(offset));
}

VHI_INLINE void Evolution::act_on_velocity(int site) {
  detail::check_site(detail::Access::data(data_->problem), site);
  data_->on_velocity.insert(site);
}

VHI_INLINE void Evolution::set(int site, detail::StatefulMaker law) {
  detail::check_site(detail::Access::data(data_->problem), site);
  data_->laws.insert_or_assign(site, std::move(law));
}

VHI_INLINE void Evolution::set_initial(Vector u, Vector velocity) {
  const int size = data_->problem.size();
  if (u.size() == 0) u = detail::zeros(size);
  if (velocity.size() == 0) velocity = detail::zeros(size);
  detail::require(u.size() == size && velocity.size() == size && detail::all_finite(u) &&
                      detail::all_finite(velocity),
                  "the initial values must be finite and have ", size, " entries");
  data_->u = std::move(u);
  data_->velocity = std::move(velocity);
}

VHI_INLINE State Evolution::solve(const Schedule& schedule, const Options& options) const {
  Solver solver;
  return solve(schedule, options, solver);
}

VHI_INLINE State Evolution::solve(const Schedule& schedule, const Options& options,
                                  Solver& solver) const {
  return detail::EvolutionRun(*data_, schedule, options, solver).run().state;
}

}  // namespace vhi
