#pragma once

#include <memory>
#include <utility>

#include "vhi/core/error.hpp"
#include "vhi/core/types.hpp"

namespace vhi {
namespace detail {

/// How far a law is from being convex.
struct Softening {
  double slope = 0;     ///< The steepest fall of ∂j between kinks.
  bool jumps = false;   ///< ∂j jumps downward somewhere.
  bool certain = true;  ///< False if `slope` was only sampled.

  bool convex() const { return slope == 0 && !jumps && certain; }
};

/// All that the solvers ask of a site's function j.
class LawModel {
 public:
  virtual ~LawModel() = default;

  /// p = argmin j(p) + |p − y|²/(2t) in `size` variables. If `slope` is given, it receives a
  /// generalised derivative ∂p/∂y: symmetric, size × size, and zero on a kink.
  virtual void prox(int size, const double* y, double t, double* p, double* slope) const = 0;
  virtual bool accepts(int size) const = 0;

  Softening softening;
  bool thread_safe = false;  ///< A user's code is never called from several threads.
};

}  // namespace detail

/// The function j of a site: a constraint's indicator, a convex density and ψ, or their sum.
/// Copies are cheap. The makers of laws are in `vhi/laws`.
class Law {
 public:
  explicit Law(std::shared_ptr<const detail::LawModel> model) : model_(std::move(model)) {}

  /// argmin j(p) + |p − y|²/(2t).
  SiteVector prox(const SiteVector& y, double t) const {
    detail::require(model_->accepts(detail::count(y)), "the law takes no argument of size ",
                    y.size());
    detail::require(t > 0, "the proximal step must be positive, not ", t);
    SiteVector p(y.size());
    model_->prox(detail::count(y), y.data(), t, p.data(), nullptr);
    return p;
  }

  /// The paper's α_ψ: the least α that makes j + α|·|²/2 convex. It is infinite if ∂j jumps
  /// downward, or if a user's law does not state it.
  double nonconvexity() const {
    const auto& softening = model_->softening;
    return softening.jumps || !softening.certain ? infinity : softening.slope;
  }

  /// Internal.
  const detail::LawModel& model() const { return *model_; }

 private:
  std::shared_ptr<const detail::LawModel> model_;
};

}  // namespace vhi
