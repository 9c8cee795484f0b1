#pragma once

#include <concepts>
#include <memory>
#include <vector>

#include "vhi/mesh/selection.hpp"
#include "vhi/models/solution.hpp"
#include "vhi/models/steps.hpp"
#include "vhi/solvers/solve.hpp"
#include "vhi/spaces/detail/any_space.hpp"

namespace vhi {

namespace detail {
class Medium;
struct ModelData;
}  // namespace detail

/// What `Elasticity` and `Diffusion` share: the way from their data to a solution.
///
/// A model assembles its matrix when it is first needed, and keeps it until a material or the set
/// of prescribed unknowns changes. Its unknowns are the components of each node in turn, and
/// include the prescribed ones.
class Model {
 public:
  /// A copy can be edited without changing the original.
  Model(const Model& other);
  /// The original may only be assigned to or destroyed afterwards.
  Model(Model&&) noexcept = default;
  /// Takes a copy of another model, or its place.
  Model& operator=(Model other) noexcept {
    data_.swap(other.data_);
    return *this;
  }
  /// Its solutions stay valid.
  ~Model() = default;

  /// That of the model's space.
  const Mesh& mesh() const;

  /// Solves at t = 1. A model that depends on rates needs `solve_steps` instead. Throws for such a
  /// model, for `Options` out of range, and for data that prove bad when they are evaluated, such
  /// as a field that is not finite. Non-convergence is the status of `Solution::result`.
  Solution solve(const Options& options = {}) const;
  /// The same with a solver that keeps its set-up and its start for the next call.
  Solution solve(const Options& options, Solver& solver) const;
  /// The same with a linear solver of your choice.
  template <LinearSolver Linear>
  Solution solve(const Options& options, Linear& linear_solver) const {
    Solver solver(linear_solver);
    return solve(options, solver);
  }

  /// Follows the load or the time. Each step starts from the last, and friction acts on its slip.
  /// Returns the last step, or the one that failed even when cut. A step's result has the
  /// iterations and the events of all attempts since the step before; `Options::max_iterations`
  /// caps each.
  ///
  /// Throws for bad options and data as `solve` does, for `Steps` out of range, and for initial
  /// values that the steps would ignore.
  Solution solve_steps(const Steps& steps, Options options = {}) const;
  /// The same with a solver that keeps its set-up. The steps begin afresh.
  Solution solve_steps(const Steps& steps, Options options, Solver& solver) const;
  /// The same with a linear solver of your choice.
  template <LinearSolver Linear>
  Solution solve_steps(const Steps& steps, const Options& options, Linear& linear_solver) const {
    Solver solver(linear_solver);
    return solve_steps(steps, options, solver);
  }

  /// The discrete problem. In the rows of prescribed unknowns, A is diagonal. An obstacle is one
  /// plane to each point; only `solve` follows a curved one. Throws if the model depends on rates.
  Problem problem(double time = 1) const;

  /// Reads a result for `problem(time)` on the mesh. Sites may have been added to that problem.
  /// Throws if the result's sizes do not fit, or if the model depends on rates.
  Solution solution(Result result, double time = 1) const;

  /// The block size, the rigid-body modes, and the motions that no support prevents.
  Structure structure() const;
  /// The stiffness matrix with nothing prescribed; for a nonlinear material, at zero strain.
  SparseMatrix stiffness() const;
  /// The consistent mass matrix ∫ ρ u·v, with nothing prescribed. ρ is the argument, not
  /// `Material::density`. Throws where it is negative or not finite.
  SparseMatrix mass(const Field& density = 1.0) const;
  /// The unknowns that are not prescribed, ascending.
  std::vector<int> free_unknowns() const;

 protected:
  /// For `Elasticity` and `Diffusion`.
  explicit Model(std::shared_ptr<detail::Medium> medium);

  /// The data that those two add to.
  detail::ModelData& edit() { return *data_; }

  /// Installs what the type of the model's space needs.
  template <DiscreteSpace Space>
  void prepare_for() {
    if constexpr (!std::same_as<Space, P1>) allow_general_cells();
  }

 private:
  friend struct detail::Access;

  void allow_general_cells();

  std::unique_ptr<detail::ModelData, void (*)(detail::ModelData*)> data_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/models/detail/model_impl.hpp"
#endif
