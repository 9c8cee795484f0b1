#pragma once

#include <memory>
#include <utility>

#include "vhi/core/detail/law_model.hpp"
#include "vhi/core/error.hpp"
#include "vhi/core/types.hpp"

namespace vhi {

/// The function j of a site: a constraint's indicator, a convex density and ψ, or their sum.
/// Copies are cheap. The makers of laws are in `vhi/laws`.
class Law {
 public:
  /// argmin j(p) + |p − y|²/(2t). Throws unless t > 0 and the law takes an argument of the size of
  /// y.
  SiteVector prox(const SiteVector& y, double t) const;

  /// The paper's α_ψ: the least α that makes j + α|·|²/2 convex. It is infinite if ∂j jumps
  /// downward, or if a user's law does not state it.
  double nonconvexity() const;

 protected:
  /// For the library's own kinds of law.
  explicit Law(std::shared_ptr<const detail::LawModel> model) : data_(std::move(model)) {}

 private:
  friend struct detail::Access;

  std::shared_ptr<const detail::LawModel> data_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/core/detail/law_impl.hpp"
#endif
