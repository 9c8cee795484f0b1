#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

/// What the stopping test must know of a matrix whose rows and unknowns may have any units.
///
/// Scaling rows and columns leaves the strength |aᵢⱼaⱼᵢ|/(aᵢᵢaⱼⱼ) of a coupling as it is. Couplings
/// that are not negligible by that measure join the unknowns into parts; a penalised row is a part
/// of its own. Within a part, the factors ρ make |aᵢⱼ|/ρᵢ symmetric along a spanning tree. A part's
/// norm Σ rᵢ²/(ρᵢaᵢᵢ) of a force then changes with the units only by a constant.
struct Balance {
  int parts = 0;
  std::vector<int> part;  ///< Of each unknown.
  Vector weight;          ///< 1/(ρᵢaᵢᵢ).
};

/// Visits the scalar entries of a row, with their columns.
inline void for_row(const BlockMatrix& m, int row, FunctionRef<void(int, double)> visit) {
  const int b = m.height;
  for (int k = m.start[row / b]; k < m.start[row / b + 1]; ++k) {
    for (int c = 0; c < b; ++c) visit(m.column[k] * b + c, m.block(k)[c * b + row % b]);
  }
}

/// Null for a symmetric matrix in one part, whose diagonal alone gives that norm.
inline std::shared_ptr<const Balance> balance_of(const BlockMatrix& m, const Vector& diagonal,
                                                 bool symmetric) {
  constexpr double negligible = 1e-8;
  // Strong convection looks like an exponential scaling of the rows, which must stay in range.
  constexpr double greatest_factor = 1e30;
  const int b = m.height;
  Balance balance{.part = std::vector<int>(m.size(), -1), .weight = Vector(m.size())};
  Vector& factor = balance.weight;
  std::vector<int> queue;
  for (int root = 0; root < m.size(); ++root) {
    if (balance.part[root] >= 0) continue;
    balance.part[root] = balance.parts++;
    factor[root] = 1;
    queue.assign(1, root);
    for (int next = 0; next < count(queue); ++next) {
      const int i = queue[next];
      for_row(m, i, [&](int j, double entry) {
        if (balance.part[j] >= 0) return;
        const int place = symmetric ? -1 : m.find(j / b, i / b);
        const double mirror = symmetric ? entry : place < 0 ? 0 : m.block(place)[i % b * b + j % b];
        if (!(std::abs(entry / diagonal[i] * (mirror / diagonal[j])) > negligible)) return;
        balance.part[j] = balance.part[i];
        factor[j] =
            std::clamp(factor[i] * std::abs(mirror / entry), 1 / greatest_factor, greatest_factor);
        queue.push_back(j);
      });
    }
  }
  if (symmetric && balance.parts == 1) return nullptr;
  for (int i = 0; i < m.size(); ++i) balance.weight[i] = 1 / (factor[i] * diagonal[i]);
  return share<const Balance>(std::move(balance));
}

}  // namespace vhi::detail
