#pragma once

#include <concepts>

#include "vhi/core/types.hpp"

namespace vhi::detail {

template <class F>
auto call_field(const F& f, const Point& x, [[maybe_unused]] double t) {
  if constexpr (std::invocable<const F&, const Point&, double>) {
    return f(x, t);
  } else {
    return f(x);
  }
}

/// Eigen's vectors have a call operator too, but are data.
template <class F>
concept NotEigen = !requires { F::RowsAtCompileTime; };

}  // namespace vhi::detail
