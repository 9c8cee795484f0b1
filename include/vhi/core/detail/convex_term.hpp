#pragma once

#include <cmath>
#include <concepts>
#include <functional>
#include <memory>
#include <utility>

#include "vhi/core/concepts.hpp"
#include "vhi/core/detail/message.hpp"

namespace vhi::detail {

/// A user's Φ, or the indicator of a user's K, with its type erased.
struct ConvexTerm {
  std::function<Vector(const Vector&, double)> prox{};
  /// As `LawModel::value`.
  std::function<double(const Vector&, double slack)> value{};

  explicit operator bool() const { return static_cast<bool>(prox); }
};

template <ConvexFunction Phi>
ConvexTerm erase_function(Phi function) {
  const auto phi = std::make_shared<const Phi>(std::move(function));
  return {[phi](const Vector& y, double t) -> Vector { return phi->prox(y, t); },
          [phi]([[maybe_unused]] const Vector& z, double /*slack*/) -> double {
            if constexpr (requires {
                            { phi->value(z) } -> std::convertible_to<double>;
                          }) {
              return phi->value(z);
            } else {
              return not_a_number;
            }
          }};
}

template <ConstraintSet K>
ConvexTerm erase_set(K constraint) {
  const auto set = std::make_shared<const K>(std::move(constraint));
  return {[set](const Vector& y, double /*t*/) -> Vector { return set->project(y); },
          [set](const Vector& z, double slack) {
            const Vector nearest = set->project(z);
            require(nearest.size() == z.size(), "the projection returned ", nearest.size(),
                    " entries for ", z.size());
            for (int i = 0; i < z.size(); ++i) {
              if (!(std::abs(nearest[i] - z[i]) <= slack)) return infinity;
            }
            return 0.0;
          }};
}

}  // namespace vhi::detail
