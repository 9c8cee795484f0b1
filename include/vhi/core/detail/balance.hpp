#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/detail/share.hpp"

namespace vhi::detail {

inline constexpr double negligible_coupling = 1e-8;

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
  /// Empty unless there are penalised rows: parts of one unknown, which prescribe its value to a
  /// larger part. Each has the factor below 1 that makes it as heavy as that part feels it, and all
  /// other rows have 1.
  Vector share{};
};

/// Visits the scalar entries of a row, with their columns.
inline void for_row(const BlockMatrix& m, int row, FunctionRef<void(int, double)> visit) {
  const int b = m.height;
  for (int k = m.start[row / b]; k < m.start[row / b + 1]; ++k) {
    for (int c = 0; c < b; ++c) visit(m.column[k] * b + c, m.block(k)[c * b + row % b]);
  }
}

/// A value uⱼ acts on the rows i of other parts with the squared norm Σ aᵢⱼ²uⱼ²/aᵢᵢ.
inline Vector penalised_shares(const BlockMatrix& m, const Vector& diagonal,
                               const Balance& balance) {
  std::vector<int> sizes(balance.parts);
  for (const int part : balance.part) ++sizes[part];
  Vector share = zeros(m.size());
  for (int i = 0; i < m.size(); ++i) {
    if (sizes[balance.part[i]] == 1) continue;
    for_row(m, i, [&](int j, double entry) {
      if (sizes[balance.part[j]] == 1) share[j] += entry / diagonal[i] * (entry / diagonal[j]);
    });
  }
  // One that only its like feel, as at a corner, gets the least share of the others.
  double least = 1;
  for (const double own : share) least = own > 0 ? std::min(least, own) : least;
  if (least >= negligible_coupling) return {};
  for (int j = 0; j < m.size(); ++j) {
    if (share[j] > 0 && share[j] < negligible_coupling) continue;
    const bool unfelt = share[j] == 0 && sizes[balance.part[j]] == 1;
    share[j] = unfelt ? least : 1;
  }
  return share;
}

/// Null for a symmetric matrix in one part, whose diagonal alone gives that norm.
inline std::shared_ptr<const Balance> balance_of(const BlockMatrix& m, const Vector& diagonal,
                                                 bool symmetric) {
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
        if (!(std::abs(entry / diagonal[i] * (mirror / diagonal[j])) > negligible_coupling)) return;
        balance.part[j] = balance.part[i];
        factor[j] =
            std::clamp(factor[i] * std::abs(mirror / entry), 1 / greatest_factor, greatest_factor);
        queue.push_back(j);
      });
    }
  }
  if (symmetric && balance.parts == 1) return nullptr;
  if (balance.parts > 1) balance.share = penalised_shares(m, diagonal, balance);
  for (int i = 0; i < m.size(); ++i) balance.weight[i] = 1 / (factor[i] * diagonal[i]);
  return share<const Balance>(std::move(balance));
}

}  // namespace vhi::detail
