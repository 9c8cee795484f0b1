#pragma once

#include <cstdint>
#include <memory>

#include "vhi/linear/direct.hpp"
#include "vhi/linear/multigrid.hpp"

namespace vhi {

enum class LinearMethod : std::uint8_t {
  automatic,  ///< Direct for small systems, and for those that defeat multigrid; else multigrid.
  direct,
  multigrid,
};

namespace detail {

/// Multigrid for as long as it converges, then a factorisation.
class FallbackSolver final : public StepSolver {
 public:
  FallbackSolver(const Structure& structure, int patience)
      : solver_(std::make_unique<MultigridSolver>(structure, patience)) {}

  void set_tangent(const Tangent& tangent) override {
    tangent_ = tangent;
    solver_->set_tangent(tangent);
  }

  LinearReport solve(const BlockMatrix& sites, bool sites_symmetric, const Vector& b, Vector& x,
                     Accuracy accuracy) override {
    const LinearReport first = solver_->solve(sites, sites_symmetric, b, x, accuracy);
    if (first.exact || first.outcome == Outcome::solved ||
        (first.outcome == Outcome::indefinite && !accuracy.definite))
      return first;
    solver_ = std::make_unique<DirectSolver>();
    solver_->set_tangent(tangent_);
    const LinearReport second = solver_->solve(sites, sites_symmetric, b, x, accuracy);
    return {second.outcome, first.iterations + second.iterations, true};
  }

 private:
  std::unique_ptr<StepSolver> solver_;
  Tangent tangent_;
};

using StepSolverFactory = std::function<std::unique_ptr<StepSolver>(const ProblemData&)>;

inline StepSolverFactory default_factory(LinearMethod method) {
  return [method](const ProblemData& problem) -> std::unique_ptr<StepSolver> {
    const bool automatic = method == LinearMethod::automatic;
    const int size = problem.op.size;
    if (method == LinearMethod::direct || (automatic && size <= 4000))
      return std::make_unique<DirectSolver>();
    // Beyond these sizes, the fill of a factorisation costs more than any number of cycles.
    const int affordable = problem.structure.block_size == 3 ? 50'000 : 1'000'000;
    if (automatic && size <= affordable)
      return std::make_unique<FallbackSolver>(problem.structure, 150);
    return std::make_unique<MultigridSolver>(problem.structure, 1000);
  };
}

}  // namespace detail
}  // namespace vhi
