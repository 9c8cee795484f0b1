#pragma once

#include <concepts>

#include "vhi/core/field.hpp"
#include "vhi/laws/scalar_law.hpp"
#include "vhi/laws/vector_law.hpp"

namespace vhi::detail {

/// What an L can be made from. A general law also takes any potential.
template <class T, class L>
concept LawSource = std::convertible_to<const T&, L> ||
                    (std::same_as<L, Law> && (ClarkeRegular<T> || VectorPotential<T>));

template <class F>
concept OfPosition = NotEigen<F> && (std::invocable<const F&, const Point&> ||
                                     std::invocable<const F&, const Point&, double>);

template <OfPosition F>
using FieldValue =
    decltype(call_field(std::declval<const F&>(), std::declval<const Point&>(), 1.0));

/// A function of the position that gives one.
template <class F, class L>
concept LawFunction = OfPosition<F> && LawSource<FieldValue<F>, L>;

template <class T, class L>
concept Misfit = std::is_class_v<T> && !LawSource<T, L> && !LawFunction<T, L>;

template <class L, LawSource<L> T>
L as_law(const T& source) {
  if constexpr (std::convertible_to<const T&, L>) {
    return source;
  } else {
    return to_law(source);
  }
}

/// Fails to compile.
template <class L, class T>
void explain_misfit() {
  if constexpr (OfPosition<T>) {
    explain_misfit<L, FieldValue<T>>();
  } else if constexpr (std::same_as<L, ScalarLaw>) {
    static_assert(ClarkeRegular<T>,
                  "a law of one variable must be a vhi::ScalarLaw or satisfy vhi::ClarkeRegular: "
                  "const members value(z), derivative(z) and kinks()");
  } else {
    explain_missing_concept<T>();
  }
}

}  // namespace vhi::detail
