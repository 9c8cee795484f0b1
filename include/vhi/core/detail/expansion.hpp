#pragma once

#include <array>
#include <memory>
#include <utility>

#include "vhi/core/detail/compensated.hpp"
#include "vhi/core/detail/operator.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

/// For a matrix whose entries are the data, and so count as exact.
class CompensatedProduct final : public AccurateProduct {
 public:
  explicit CompensatedProduct(std::shared_ptr<const BlockMatrix> matrix)
      : matrix_(std::move(matrix)) {}

  Vector times(const Vector& v) const override {
    const BlockMatrix& m = *matrix_;
    const int b = m.height;
    Vector product(m.size());
    parallel_for(m.rows(), [&](int i) {
      std::array<CompensatedSum, 3> sums{};
      for (int k = m.start[i]; k < m.start[i + 1]; ++k) {
        for (int e = 0; e < b * b; ++e) sums[e % b].add(m.block(k)[e], v[m.column[k] * b + e / b]);
      }
      for (int a = 0; a < b; ++a) product[i * b + a] = sums[a].total();
    });
    return product;
  }

  double blur(const Vector& /*v*/) const override { return 0; }

 private:
  std::shared_ptr<const BlockMatrix> matrix_;
};

/// A near u, as accurately as the operator can tell.
inline Expansion expansion_of(const AnyOperator& op, const Vector& u) {
  if (op.expand) return op.expand(u);
  Expansion near{.tangent = op.tangent(u)};
  near.tangent.accurate = share<const CompensatedProduct>(near.tangent.matrix);
  if (op.linear) {
    near.force = near.tangent.accurate->times(u);
  } else {
    op.apply(u, near.force);
  }
  return near;
}

/// The affine operator that an expansion at `origin` stands for.
inline AnyOperator affine_operator(Expansion near, Vector origin) {
  AnyOperator op = linear_operator(near.tangent);
  op.apply = [near = std::move(near), origin = std::move(origin)](const Vector& u, Vector& out) {
    Vector move = u;
    add_scaled(move, -1, origin);
    out = near.force;
    if (largest(move) > 0) add_scaled(out, 1, near.tangent.accurate->times(move));
  };
  return op;
}

}  // namespace vhi::detail
