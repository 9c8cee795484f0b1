#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/core/detail/balance.hpp"
#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/core/detail/user_operator.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

/// How the nodes of a space of higher order follow its corners, which are the first nodes.
struct LowerOrder {
  Blocks<float> weights;    ///< A row for each node, and one number a block.
  std::vector<char> fixed;  ///< The unknowns that take no part.
};

/// The product with a matrix, to more digits than a sum of its rounded entries has.
class AccurateProduct {
 public:
  virtual ~AccurateProduct() = default;

  virtual Vector times(const Vector& v) const = 0;
  /// The share of v's energy that may still be rounding.
  virtual double blur(const Vector& v) const = 0;
};

/// The Jacobian of A at one point, or a stand-in for it.
struct Tangent {
  std::shared_ptr<const BlockMatrix> matrix;
  bool symmetric = true;
  std::shared_ptr<const Vector> diagonal;
  std::shared_ptr<const LowerOrder> lower_order{};  ///< If known, multigrid coarsens to it first.
  /// If given, the matrix is only a preconditioner for it.
  std::shared_ptr<const AccurateProduct> accurate{};
  /// Given for a user's matrix that needs one. A model's rows all have the same units.
  std::shared_ptr<const Balance> balance{};

  /// Null if there are no penalised rows.
  const Vector* penalised_shares() const {
    return balance && balance->share.size() > 0 ? &balance->share : nullptr;
  }
};

inline Tangent make_tangent(BlockMatrix matrix, bool symmetric) {
  auto diagonal = share<const Vector>(diagonal_of(matrix));
  return {share<const BlockMatrix>(std::move(matrix)), symmetric, std::move(diagonal)};
}

/// For a matrix whose symmetry is not known.
inline Tangent make_tangent(BlockMatrix matrix) {
  Tangent tangent = make_tangent(std::move(matrix), false);
  tangent.symmetric = is_symmetric(*tangent.matrix, *tangent.diagonal);
  return tangent;
}

inline Tangent symmetric_part(const Tangent& tangent) {
  if (tangent.symmetric) return tangent;
  BlockMatrix sum = add(*tangent.matrix, 1, transposed(*tangent.matrix));
  for (double& entry : sum.value) entry /= 2;
  return make_tangent(std::move(sum), true);
}

/// A near a point: its value, and its Jacobian with an accurate product. The value includes the
/// forces of the prescribed unknowns and of the past, which are otherwise part of the load.
struct Expansion {
  Vector force{};
  Tangent tangent{};
};

/// A with its type erased, so that the solvers are compiled once.
struct AnyOperator {
  int size = 0;
  std::function<void(const Vector&, Vector&)> apply{};
  std::function<Tangent(const Vector&)> tangent{};
  bool linear = false;
  bool differentiable = true;  ///< If not, `tangent` is only a metric.
  /// Given by an operator that knows more than its assembled matrix; see `expansion_of`.
  std::function<Expansion(const Vector&)> expand{};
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
  Tangent tangent = make_tangent(to_blocks(m, block_size));
  tangent.balance = balance_of(*tangent.matrix, *tangent.diagonal, tangent.symmetric);
  return tangent;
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
  if (norm(point) == 0) point.setOnes();
  const double force = norm(point);
  const Vector direction = point / force;
  double length = 1;  // becomes a displacement that takes about that force
  for (int pass = 0; pass < 8; ++pass) {
    apply(u + length * direction, moved);
    const double change = norm(moved - base);
    length *= std::isfinite(change) ? force / std::max(change, 1e-8 * force) : 1e-3;
  }
  const double h = 1e-6 * (length + norm(u));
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

inline AnyOperator checked_operator(const UserOperator& a, const Vector& load, int block_size) {
  require(load.size() == a.size, "the operator has ", a.size, " unknowns, but the load has ",
          load.size(), " entries");
  AnyOperator op{.size = a.size, .differentiable = a.differentiable};
  op.apply = [apply = a.apply](const Vector& u, Vector& out) {
    out = apply(u);
    require(out.size() == u.size(), "the operator returned ", out.size(), " entries for ", u.size(),
            " unknowns");
  };
  op.tangent = [a, apply = op.apply, load, block_size](const Vector& u) {
    return checked_tangent(a.matrix ? a.matrix(u) : secant_matrix(apply, u, load), a.size,
                           block_size);
  };
  return op;
}

}  // namespace vhi::detail
