#pragma once

#include <algorithm>
#include <array>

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

/// Asks a law for p = prox_tj(y) at y = z + tλ. The terms stay apart, because their sum would lose
/// the digits of a force that is small beside z/t.
struct LawQuery {
  int size = 1;
  std::array<double, 3> z{};
  double step = 1;                     ///< t.
  std::array<double, 3> multiplier{};  ///< λ.
  std::array<double, 3> remainder{};   ///< Adds to z, with digits that z cannot hold.
  bool local = true;  ///< Of several local minimisers, take the nearest to z and not the lowest.
  bool point_only = false;  ///< Nothing but p is needed.

  double y(int a) const { return z[a] + (remainder[a] + step * multiplier[a]); }
};

/// A point of a law's graph, and the graph's tangent there. The matrices are symmetric squares of
/// the query's size.
struct LawResponse {
  std::array<double, 3> point{};   ///< p.
  std::array<double, 3> force{};   ///< μ = (y − p)/t, which lies in ∂j(p).
  std::array<double, 3> defect{};  ///< z − p.
  std::array<double, 9> slope{};   ///< A generalised derivative D = ∂p/∂y. It is zero on a kink.
  std::array<double, 9> rest{};    ///< I − D, with its own digits.
};

/// All that the solvers ask of a site's function j.
class LawModel {
 public:
  virtual ~LawModel() = default;

  virtual LawResponse respond(const LawQuery& query) const = 0;

  /// p = argmin j(p) + |p − y|²/(2t) in `size` variables. If `slope` is given, it receives D.
  void prox(int size, const double* y, double t, double* p, double* slope) const {
    LawQuery query{.size = size, .step = t, .local = false, .point_only = slope == nullptr};
    std::copy_n(y, size, query.z.data());
    const LawResponse response = respond(query);
    std::copy_n(response.point.data(), size, p);
    if (slope != nullptr) std::copy_n(response.slope.data(), size * size, slope);
  }

  /// The scalar law that it is, or that it applies to the length of z. Null if there is none.
  virtual const LawModel* profile() const { return nullptr; }

  /// For a scalar law at p whose force was `expected`: the stiffness that leads back to an upward
  /// jump between the two. Zero if there is none.
  virtual double secant(double /*p*/, double /*expected*/) const { return 0; }

  /// For a law that is known only by its gradient: whether the proximal point of y lies on a kink,
  /// where it cannot be found. `p` then receives the place.
  virtual bool hides_kink(int /*size*/, const double* /*y*/, double /*t*/, double* /*p*/) const {
    return false;
  }

  virtual bool accepts(int size) const = 0;
  /// j at the admissible point within `slack` of z, or infinity if there is none. NaN if the law
  /// does not know its values.
  virtual double value(int size, const double* z, double slack) const = 0;

  Softening softening;
  bool kinked = true;        ///< False if ∂j is known to have no jump, and j no bound.
  bool thread_safe = false;  ///< A user's code is never called from several threads.
};

}  // namespace vhi::detail
