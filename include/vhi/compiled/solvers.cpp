// A part of vhi::compiled.

#include "vhi/core/detail/law_impl.hpp"
#include "vhi/core/detail/problem_impl.hpp"
#include "vhi/detail/cgroups_impl.hpp"
#include "vhi/laws/detail/friction_impl.hpp"
#include "vhi/laws/detail/piecewise_linear_impl.hpp"
#include "vhi/laws/detail/prox_law_impl.hpp"
#include "vhi/laws/detail/scalar_law_impl.hpp"
#include "vhi/laws/detail/term_impl.hpp"
#include "vhi/solvers/detail/newton/newton_impl.hpp"
#include "vhi/solvers/detail/solver_impl.hpp"

template <>
bool vhi::detail::give_vhi_compiled_the_same_flags_as_this_file<VHI_DETAIL_ALIGNMENT>() noexcept {
  return true;
}
