#pragma once

#include <memory>

#include "vhi/linear/automatic.hpp"
#include "vhi/linear/detail/step_solver.hpp"
#include "vhi/linear/detail/tuning.hpp"

namespace vhi::detail {

/// The step solver for problems with this many unknowns.
std::unique_ptr<StepSolver> make_step_solver(LinearMethod method, int size,
                                             std::shared_ptr<const Structure> structure,
                                             LinearContext& context);

/// Whether `automatic` begins with multigrid, though a factorisation would be affordable.
inline bool may_factorise_instead(int size, const Structure& structure) {
  return size > tuning::direct_size &&
         size <= (structure.block_size == 3 ? tuning::affordable_size_3d : tuning::affordable_size);
}

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/linear/detail/choice_impl.hpp"
#endif
