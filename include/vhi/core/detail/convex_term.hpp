#pragma once

#include <cmath>
#include <concepts>
#include <functional>
#include <memory>
#include <utility>

#include "vhi/core/concepts.hpp"
#include "vhi/core/detail/members.hpp"
#include "vhi/core/detail/message.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

/// A user's Φ, or the indicator of a user's K, with its type erased.
struct ConvexTerm {
  std::function<Vector(const Vector&, double)> prox{};
  /// As `LawModel::value`.
  std::function<double(const Vector&, double slack)> value{};

  /// (y, t, v) ↦ the derivative of `prox` at y along v. Empty if the user gives none.
  std::function<Vector(const Vector&, double, const Vector&)> derivative{};
  bool is_set = false;

  Vector checked_prox(const Vector& y, double t) const {
    Vector p = prox(y, t);
    require(p.size() == y.size(), "the proximal map or projection returned ", p.size(),
            " entries for ", y.size(), " unknowns");
    return p;
  }
};

template <ConvexFunction Phi>
ConvexTerm erase_function(Phi function) {
  const auto phi = share<const Phi>(std::move(function));
  ConvexTerm term{[phi](const Vector& y, double t) -> Vector { return phi->prox(y, t); },
                  [phi]([[maybe_unused]] const Vector& z, double /*slack*/) -> double {
                    if constexpr (requires {
                                    { phi->value(z) } -> std::convertible_to<double>;
                                  }) {
                      return phi->value(z);
                    } else {
                      return not_a_number;
                    }
                  }};
  if constexpr (requires(const Vector& y) {
                  { phi->prox_derivative(y, 1.0, y) } -> std::convertible_to<Vector>;
                }) {
    term.derivative = [phi](const Vector& y, double t, const Vector& v) -> Vector {
      return phi->prox_derivative(y, t, v);
    };
  } else {
    static_assert(
        !requires { method(&Phi::prox_derivative); },
        "prox_derivative must be a const member that takes (y, t, v) and returns a vhi::Vector");
  }
  return term;
}

template <ConstraintSet K>
ConvexTerm erase_set(K constraint) {
  const auto set = share<const K>(std::move(constraint));
  ConvexTerm term{[set](const Vector& y, double /*t*/) -> Vector { return set->project(y); },
                  [set](const Vector& z, double slack) {
                    const Vector nearest = set->project(z);
                    require(nearest.size() == z.size(), "the projection returned ", nearest.size(),
                            " entries for ", z.size());
                    for (int i = 0; i < z.size(); ++i) {
                      if (!(std::abs(nearest[i] - z[i]) <= slack)) return infinity;
                    }
                    return 0.0;
                  }};
  term.is_set = true;
  if constexpr (requires(const Vector& y) {
                  { set->project_derivative(y, y) } -> std::convertible_to<Vector>;
                }) {
    term.derivative = [set](const Vector& y, double /*t*/, const Vector& v) -> Vector {
      return set->project_derivative(y, v);
    };
  } else {
    static_assert(
        !requires { method(&K::project_derivative); },
        "project_derivative must be a const member that takes (y, v) and returns a vhi::Vector");
  }
  return term;
}

}  // namespace vhi::detail
