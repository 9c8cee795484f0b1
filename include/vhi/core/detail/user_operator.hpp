#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <utility>

#include "vhi/core/concepts.hpp"
#include "vhi/core/detail/members.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

/// A user's operator with its type erased.
struct UserOperator {
  int size = 0;
  std::function<Vector(const Vector&)> apply{};
  std::function<SparseMatrix(const Vector&)> matrix{};  ///< The Jacobian, the metric, or nothing.
  bool differentiable = false;
};

template <class M>
concept AnyMatrix = std::convertible_to<M, SparseMatrix> || std::convertible_to<M, Matrix>;

template <AnyMatrix M>
SparseMatrix as_sparse(const M& matrix) {
  if constexpr (std::convertible_to<M, SparseMatrix>) {
    return matrix;
  } else {
    return Matrix(matrix).sparseView();
  }
}

/// A template or a set of overloads has no address, so it is found by the usual ways to call it.
template <class A>
concept HasJacobian =
    requires { method(&A::jacobian); } || requires(A& a, Vector& u) { a.jacobian(u); } ||
    requires(A& a, Vector& u, SparseMatrix& out) { a.jacobian(u, out); } ||
    requires(A& a, Vector& u, Matrix& out) { a.jacobian(u, out); };

/// The optional members may be dense, and need not be const.
template <Operator A>
UserOperator erase_operator(A a) {
  const auto shared = share<A>(std::move(a));
  UserOperator op{
      .size = static_cast<int>(std::as_const(*shared).size()),
      .apply = [shared](const Vector& u) -> Vector { return std::as_const(*shared).apply(u); }};
  if constexpr (DifferentiableOperator<A>) {
    op.matrix = [shared](const Vector& u) -> SparseMatrix {
      return std::as_const(*shared).jacobian(u);
    };
    op.differentiable = true;
  } else if constexpr (HasJacobian<A>) {
    static_assert(
        requires(const Vector& u) { as_sparse(shared->jacobian(u)); },
        "an operator's jacobian must take a const vhi::Vector& and return a sparse or dense "
        "matrix");
    op.matrix = [shared](const Vector& u) { return as_sparse(shared->jacobian(u)); };
    op.differentiable = true;
  } else if constexpr (requires { as_sparse(shared->metric()); }) {
    op.matrix = [shared](const Vector&) { return as_sparse(shared->metric()); };
  } else {
    static_assert(
        !requires { method(&A::metric); },
        "an operator's metric must take no argument and return a sparse or dense matrix");
  }
  return op;
}

}  // namespace vhi::detail
