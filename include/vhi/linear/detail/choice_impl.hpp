#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "vhi/linear/detail/choice.hpp"
#include "vhi/linear/detail/direct.hpp"
#include "vhi/linear/detail/multigrid.hpp"

namespace vhi::detail {

/// Multigrid for as long as it converges and has nodes left to work on, then a factorisation.
class FallbackSolver final : public StepSolver {
 public:
  FallbackSolver(std::shared_ptr<const Structure> structure, LinearContext& context)
      : multigrid_(std::make_unique<MultigridSolver>(std::move(structure),
                                                     tuning::cycles_before_fallback, context)),
        direct_(context) {}

  LinearReport solve(const StepSystem& system, const Vector& b, Vector& x,
                     Accuracy accuracy) override {
    LinearReport first;
    if (multigrid_ && !mostly_stiff(system)) {
      multigrid_->set_limit(patience(system));
      first = multigrid_->solve(system, b, x, accuracy);
      if (first.outcome == Outcome::solved) return first;
      if (first.outcome == Outcome::indefinite && !accuracy.definite) return first;
    }
    multigrid_.reset();
    const LinearReport second = direct_.solve(system, b, x, accuracy);
    return {second.outcome, first.iterations + second.iterations, true};
  }

 private:
  static int patience(const StepSystem& system) {
    if (system.sites.height == 3 || !CondensedSolver::pays(system))
      return tuning::cycles_before_fallback;
    return std::max(tuning::least_condensing_cycles,
                    static_cast<int>(tuning::condensing_cycles * std::sqrt(system.sites.size())));
  }

  static bool mostly_stiff(const StepSystem& system) {
    return system.eased_sites != nullptr &&
           count(system.stiff_nodes) > tuning::most_stiff_share * system.sites.rows();
  }

  std::unique_ptr<MultigridSolver> multigrid_;
  DirectSolver direct_;
};

VHI_INLINE std::unique_ptr<StepSolver> make_step_solver(LinearMethod method, int size,
                                                        std::shared_ptr<const Structure> structure,
                                                        LinearContext& context) {
  if (context.user) return std::make_unique<ExternalSolver>(context);
  const bool automatic = method == LinearMethod::automatic;
  if (method == LinearMethod::direct || (automatic && size <= tuning::direct_size))
    return std::make_unique<DirectSolver>(context);
  if (automatic && may_factorise_instead(size, *structure))
    return std::make_unique<FallbackSolver>(std::move(structure), context);
  return std::make_unique<MultigridSolver>(std::move(structure), tuning::most_cycles, context);
}

}  // namespace vhi::detail
