#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "vhi/core/concepts.hpp"

namespace vhi::detail {

/// A user's operator with its type erased.
struct UserOperator {
  int size = 0;
  std::function<Vector(const Vector&)> apply{};
  std::function<SparseMatrix(const Vector&)> matrix{};  ///< The Jacobian, the metric, or nothing.
  bool differentiable = false;
};

template <Operator A>
UserOperator erase_operator(A a) {
  const auto shared = std::make_shared<const A>(std::move(a));
  UserOperator op{.size = static_cast<int>(shared->size()),
                  .apply = [shared](const Vector& u) -> Vector { return shared->apply(u); },
                  .differentiable = DifferentiableOperator<A>};
  if constexpr (DifferentiableOperator<A>) {
    op.matrix = [shared](const Vector& u) -> SparseMatrix { return shared->jacobian(u); };
  } else if constexpr (requires { shared->metric(); }) {
    op.matrix = [shared](const Vector&) -> SparseMatrix { return shared->metric(); };
  }
  return op;
}

}  // namespace vhi::detail
