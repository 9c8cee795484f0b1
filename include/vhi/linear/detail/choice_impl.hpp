#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <utility>

#include "vhi/linear/detail/choice.hpp"
#include "vhi/linear/detail/direct.hpp"
#include "vhi/linear/detail/extended_solver.hpp"
#include "vhi/linear/detail/multigrid.hpp"

namespace vhi::detail {

/// Whether a matrix fills in so little that it is worth factorising, as that of a thin body does.
inline bool fills_little(const BlockMatrix& matrix) {
  double operations = 0;
  double entries = 0;
  for (const Fronts::Front& front : Fronts(matrix).fronts) {
    const double width = 1.0 * front.width * matrix.height;
    const double rest = 1.0 * count(front.rest) * matrix.height;
    operations += (std::pow(width + rest, 3) - std::pow(rest, 3)) / 3;
    entries += width * (width + rest);
  }
  return operations <= tuning::affordable_operations * static_cast<double>(matrix.value.size()) &&
         sizeof(double) * entries <= tuning::affordable_memory * memory_limit();
}

/// Multigrid for as long as it converges and has nodes left to work on, then a factorisation.
class FallbackSolver final : public StepSolver {
 public:
  /// Unless a factorisation is known to be `affordable`, its fill decides when multigrid fails.
  FallbackSolver(std::shared_ptr<const Structure> structure, bool affordable,
                 LinearContext& context)
      : multigrid_(std::make_unique<MultigridSolver>(std::move(structure),
                                                     tuning::cycles_before_fallback, context)),
        direct_(context),
        fill_(affordable ? Fill::light : Fill::unknown) {}

  LinearReport solve(const StepSystem& system, const Vector& b, Vector& x,
                     Accuracy accuracy) override {
    if (fill_ == Fill::heavy) return multigrid_->solve(system, b, x, accuracy);
    LinearReport first;
    if (multigrid_ && !(fill_ == Fill::light && mostly_stiff(system))) {
      tried_ = true;
      multigrid_->set_limit(patience(system));
      first = multigrid_->solve(system, b, x, accuracy);
      if (first.outcome == Outcome::solved) return first;
      // Falling laws can make a system indefinite. An unsymmetric J may just not suit multigrid.
      if (first.outcome == Outcome::indefinite && !accuracy.definite && system.tangent.symmetric)
        return first;
    }
    if (fill_ == Fill::unknown)
      fill_ =
          fills_little(add(*system.tangent.matrix, 1, system.sites)) ? Fill::light : Fill::heavy;
    const bool gives_up = fill_ == Fill::light && multigrid_ && tried_;
    if (fill_ == Fill::light) {
      multigrid_.reset();
    } else {
      multigrid_->set_limit(tuning::most_cycles);
    }
    LinearReport second = multigrid_ ? multigrid_->solve(system, b, x, accuracy)
                                     : direct_.solve(system, b, x, accuracy);
    second.iterations += first.iterations;
    second.fell_back = gives_up;
    return second;
  }

 private:
  enum class Fill : std::uint8_t { unknown, light, heavy };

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
  Fill fill_;
  bool tried_ = false;
};

inline std::unique_ptr<StepSolver> make_rounded_solver(LinearMethod method, int size,
                                                       std::shared_ptr<const Structure> structure,
                                                       LinearContext& context) {
  if (context.user) return std::make_unique<ExternalSolver>(context);
  const bool automatic = method == LinearMethod::automatic;
  if (method == LinearMethod::direct || (automatic && size <= tuning::direct_size))
    return std::make_unique<DirectSolver>(context);
  if (automatic && size <= tuning::affordable_size) {
    const bool affordable = structure->block_size < 3 || size <= tuning::affordable_size_3d;
    return std::make_unique<FallbackSolver>(std::move(structure), affordable, context);
  }
  return std::make_unique<MultigridSolver>(std::move(structure), tuning::most_cycles, context);
}

VHI_INLINE std::unique_ptr<StepSolver> make_step_solver(LinearMethod method, int size,
                                                        std::shared_ptr<const Structure> structure,
                                                        LinearContext& context) {
  return std::make_unique<ExtendedSolver>(
      make_rounded_solver(method, size, std::move(structure), context));
}

}  // namespace vhi::detail
