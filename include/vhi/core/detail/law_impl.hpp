#pragma once

#include "vhi/core/detail/message.hpp"
#include "vhi/core/law.hpp"

namespace vhi {

VHI_INLINE SiteVector Law::prox(const SiteVector& y, double t) const {
  detail::require(data_->accepts(detail::count(y)), "the law takes no argument of size ", y.size());
  detail::require(t > 0, "the proximal step must be positive, not ", t);
  SiteVector p(y.size());
  data_->prox(detail::count(y), y.data(), t, p.data(), nullptr);
  return p;
}

VHI_INLINE double Law::nonconvexity() const {
  const auto& softening = data_->softening;
  return softening.jumps || !softening.certain ? infinity : softening.slope;
}

}  // namespace vhi
