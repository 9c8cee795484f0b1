#pragma once

#include <functional>

#include "vhi/core/detail/convex_term.hpp"
#include "vhi/core/law.hpp"
#include "vhi/detail/function_ref.hpp"

namespace vhi::detail {

using SiteProx = std::function<SiteVector(const SiteVector&, double)>;
using SiteValue = std::function<double(const SiteVector&, double slack)>;

/// A law that the solvers know by its proximal map alone.
Law prox_law(SiteProx prox, SiteValue value, Softening softening);
Law prox_law(const ConvexTerm& term);

/// Solves p + t ∇ψ(p) = y by Newton's method with a line search.
SiteVector smooth_prox(FunctionRef<SiteVector(const SiteVector&)> gradient, const SiteVector& y,
                       double t);

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/laws/detail/prox_law_impl.hpp"
#endif
