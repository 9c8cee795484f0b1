#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "vhi/core/detail/convex_term.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/solvers/detail/tuning.hpp"

namespace vhi::detail {

/// The proximal map of a Φ or K on all of u at one point y, and its derivative D there.
class JointResponse {
 public:
  explicit JointResponse(const ConvexTerm& term) : term_(&term) {}

  /// Moves to y, and returns the map's value.
  Vector at(Vector y, double t) {
    y_ = std::move(y);
    t_ = t;
    return term_->checked_prox(y_, t_);
  }

  /// D v. A central difference is linear in v even on a kink.
  Vector derivative(const Vector& v) const {
    if (term_->derivative) {
      Vector image = term_->derivative(y_, t_, v);
      require(image.size() == v.size(),
              "the derivative of the proximal map or projection returned ", image.size(),
              " entries for ", v.size(), " unknowns");
      return image;
    }
    if (largest(v) == 0) return v;
    const double h = std::max(tuning::joint_difference * largest(y_), tiny) / largest(v);
    Vector above = y_;
    Vector below = y_;
    add_scaled(above, h, v);
    add_scaled(below, -h, v);
    Vector image = term_->checked_prox(above, t_);
    add_scaled(image, -1, term_->checked_prox(below, t_));
    for (double& entry : image) entry /= 2 * h;
    return image;
  }

  /// An estimate of D's diagonal, from one probe with scattered signs. It is exact if D is
  /// diagonal, and in the rows where D is zero.
  Vector diagonal() const {
    constexpr std::uint64_t multiplier = 6364136223846793005;  // Knuth's congruential generator
    std::uint64_t random = 1;
    Vector signs(y_.size());
    for (double& sign : signs) {
      random = random * multiplier + 1;
      sign = static_cast<std::int64_t>(random) < 0 ? -1 : 1;
    }
    Vector entries = derivative(signs);
    for (double& entry : entries) {
      const double size = std::abs(entry);
      entry = size > 1 - tuning::joint_noise ? 1 : size < tuning::joint_noise ? 0 : size;
    }
    return entries;
  }

 private:
  static constexpr double tiny = 1e-100;

  const ConvexTerm* term_;
  Vector y_;
  double t_ = 0;
};

}  // namespace vhi::detail
