#pragma once

#include <functional>

#include "vhi/core/detail/convex_term.hpp"
#include "vhi/core/law.hpp"

namespace vhi::detail {

using SiteProx = std::function<SiteVector(const SiteVector&, double)>;
using SiteGradient = std::function<SiteVector(const SiteVector&)>;
using SiteValue = std::function<double(const SiteVector&, double slack)>;

/// A law that the solvers know by its proximal map alone.
Law prox_law(SiteProx prox, SiteValue value, Softening softening);
Law prox_law(const ConvexTerm& term);

/// A smooth potential that the solvers know by its gradient alone.
Law smooth_law(const SiteGradient& gradient, SiteValue value, Softening softening);

}  // namespace vhi::detail

#ifndef VHI_COMPILED
#include "vhi/laws/detail/prox_law_impl.hpp"
#endif
