#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "vhi/core/block_matrix.hpp"
#include "vhi/core/concepts.hpp"

namespace vhi::detail {

/// The Jacobian of A at one point, or a stand-in for it.
struct Tangent {
  std::shared_ptr<const BlockMatrix> matrix;
  bool symmetric = true;
};

/// A with its type erased, so that the solvers are compiled once.
struct AnyOperator {
  int size = 0;
  std::function<void(const Vector&, Vector&)> apply;
  std::function<Tangent(const Vector&)> tangent;
  bool linear = false;
  bool differentiable = true;  ///< If not, `tangent` is only a metric.
};

inline AnyOperator linear_operator(const Tangent& tangent) {
  return {.size = tangent.matrix->size(),
          .apply = [m = tangent.matrix](const Vector& u, Vector& out) { multiply(*m, u, out); },
          .tangent = [tangent](const Vector&) { return tangent; },
          .linear = true};
}

inline Tangent checked_tangent(const SparseMatrix& m, Eigen::Index size, int block_size) {
  require(m.rows() == size && m.cols() == size, "the matrix is ", m.rows(), " × ", m.cols(),
          ", but the load has ", size, " entries");
  require(block_size >= 1 && block_size <= 3 && size % block_size == 0,
          "the block size must be 1, 2 or 3 and divide the ", size, " unknowns; it is ",
          block_size);
  for (int j = 0; j < m.outerSize(); ++j) {
    for (SparseMatrix::InnerIterator it(m, j); it; ++it) {
      require(std::isfinite(it.value()), "matrix entry (", it.row(), ", ", j, ") is ", it.value());
    }
  }
  auto blocks = std::make_shared<const BlockMatrix>(to_blocks(m, block_size));
  return {blocks, is_symmetric(*blocks)};
}

/// A metric for an operator that gives none: its difference quotients at u. That takes one
/// evaluation for each unknown, so a large operator gets the identity.
inline SparseMatrix secant_matrix(const std::function<void(const Vector&, Vector&)>& apply,
                                  const Vector& u, const Vector& load) {
  const int size = count(u);
  Vector base;
  Vector moved;
  apply(u, base);
  Vector point = load - base;
  if (point.squaredNorm() == 0) point.setOnes();
  const double force = point.norm();
  const Vector direction = point / force;
  double length = 1;  // becomes a displacement that takes about that force
  for (int pass = 0; pass < 8; ++pass) {
    apply(u + length * direction, moved);
    const double change = (moved - base).norm();
    length *= std::isfinite(change) ? force / std::max(change, 1e-8 * force) : 1e-3;
  }
  const double h = 1e-6 * (length + u.norm());
  SparseMatrix secants(size, size);
  point = u;
  for (int j = 0; j < size; ++j) {
    secants.startVec(j);
    if (size > 20'000) {
      secants.insertBack(j, j) = force / length;
      continue;
    }
    point[j] += h;
    apply(point, moved);
    point[j] = u[j];
    for (int i = 0; i < size; ++i) {
      if (moved[i] != base[i]) secants.insertBack(i, j) = (moved[i] - base[i]) / h;
    }
  }
  secants.finalize();
  return secants;
}

template <Operator A>
AnyOperator erase_operator(A a, const Vector& load, int block_size) {
  const auto shared = std::make_shared<const A>(std::move(a));
  const int size = static_cast<int>(shared->size());
  require(load.size() == size, "the operator has ", size, " unknowns, but the load has ",
          load.size(), " entries");
  const auto apply = [shared](const Vector& u, Vector& out) {
    out = shared->apply(u);
    require(out.size() == u.size(), "the operator returned ", out.size(), " entries for ", u.size(),
            " unknowns");
  };
  const auto tangent = [=]([[maybe_unused]] const Vector& u) {
    if constexpr (DifferentiableOperator<A>) {
      return checked_tangent(shared->jacobian(u), size, block_size);
    } else if constexpr (requires { shared->metric(); }) {
      return checked_tangent(shared->metric(), size, block_size);
    } else {
      return checked_tangent(secant_matrix(apply, u, load), size, block_size);
    }
  };
  return {size, apply, tangent, false, DifferentiableOperator<A>};
}

}  // namespace vhi::detail
