#pragma once

#include "vhi/detail/access.hpp"

namespace vhi::detail {

/// How far a law is from being convex.
struct Softening {
  double slope = 0;     ///< The steepest fall of ∂j between kinks.
  bool jumps = false;   ///< ∂j jumps downward somewhere.
  bool certain = true;  ///< False if `slope` was only sampled.

  /// Whether the law is known to fall somewhere, or may do so.
  bool falls() const { return slope > 0 || jumps; }
  bool convex() const { return !falls() && certain; }
};

/// All that the solvers ask of a site's function j.
class LawModel {
 public:
  virtual ~LawModel() = default;

  /// p = argmin j(p) + |p − y|²/(2t) in `size` variables. If `slope` is given, it receives a
  /// generalised derivative ∂p/∂y: symmetric, size × size, and zero on a kink.
  virtual void prox(int size, const double* y, double t, double* p, double* slope) const = 0;
  /// The same, but of several local minimisers the one nearest to z.
  virtual void prox_near(int size, const double* /*z*/, const double* y, double t, double* p,
                         double* slope) const {
    prox(size, y, t, p, slope);
  }

  /// The scalar law that it is, or that it applies to the length of z. Null if there is none.
  virtual const LawModel* profile() const { return nullptr; }

  virtual bool accepts(int size) const = 0;
  /// j at the admissible point within `slack` of z, or infinity if there is none. NaN if the law
  /// does not know its values.
  virtual double value(int size, const double* z, double slack) const = 0;

  Softening softening;
  bool thread_safe = false;  ///< A user's code is never called from several threads.
};

}  // namespace vhi::detail
