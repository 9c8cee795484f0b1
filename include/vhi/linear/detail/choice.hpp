#pragma once

#include <memory>

#include "vhi/linear/automatic.hpp"
#include "vhi/linear/detail/step_solver.hpp"

namespace vhi::detail {

/// The step solver for problems with this many unknowns.
std::unique_ptr<StepSolver> make_step_solver(LinearMethod method, int size,
                                             std::shared_ptr<const Structure> structure,
                                             LinearContext& context);

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/linear/detail/choice_impl.hpp"
#endif
