#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/linear/detail/tuning.hpp"

namespace vhi::detail {

/// The nodes of a level, grouped into the nodes of the next.
struct Aggregates {
  Buffer<int> of;  ///< -1 for a node with no neighbour, which the smoother solves alone.
  int size = 0;
  Buffer<float> strength{};  ///< See `coupling_strengths`.
};

/// For each block, its norm after diagonal scaling, relative to the largest in its row. Blocks far
/// below 1 couple weakly: across a stretched cell, or a jump in stiffness.
inline Buffer<float> coupling_strengths(const BlockMatrix& a, const Vector& diagonal) {
  Vector weight;
  allocate(weight, a.size());
  parallel_for(a.size(), [&](int i) { weight[i] = 1 / diagonal[i]; });
  Buffer<float> strength(a.column.size());
  const int b = a.height;
  parallel_for(a.rows(), [&](int i) {
    float largest = std::numeric_limits<float>::min();
    for (int k = a.start[i]; k < a.start[i + 1]; ++k) {
      const double* entry = a.block(k);
      double sum = 0;
      for (int c = 0; c < b; ++c) {
        for (int r = 0; r < b; ++r, ++entry)
          sum += *entry * weight[i * b + r] * *entry * weight[a.column[k] * b + c];
      }
      strength[k] = a.column[k] == i ? 0 : std::sqrt(static_cast<float>(sum));
      largest = std::max(largest, strength[k]);
    }
    for (int k = a.start[i]; k < a.start[i + 1]; ++k) strength[k] /= largest;
  });
  return strength;
}

/// Vaněk, Mandel and Brezina's greedy aggregation: a node whose strong neighbours are all free
/// founds an aggregate with them, and every other node joins its strongest neighbour's.
inline Aggregates aggregate(const BlockMatrix& a, const Buffer<float>& strength, float threshold) {
  Aggregates result{Buffer<int>(a.rows(), -1)};
  Buffer<int>& of = result.of;
  for (int i = 0; i < a.rows(); ++i) {
    if (of[i] >= 0) continue;
    bool free = true;
    bool connected = false;
    for (int k = a.start[i]; k < a.start[i + 1] && free; ++k) {
      if (strength[k] < threshold) continue;
      connected = true;
      free = of[a.column[k]] < 0;
    }
    if (!free || !connected) continue;
    for (int k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (strength[k] >= threshold) of[a.column[k]] = result.size;
    }
    of[i] = result.size++;
  }
  const Buffer<int> founded = of;
  parallel_for(a.rows(), [&](int i) {
    if (founded[i] >= 0) return;
    float best = 0;
    for (int k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (strength[k] <= best * tuning::tie_margin || founded[a.column[k]] < 0) continue;
      best = strength[k];
      of[i] = founded[a.column[k]];
    }
  });
  return result;
}

/// Restricts the modes to each aggregate and makes them orthonormal there: modes = Q R. Returns
/// Q, as one height × width block a node, and replaces the modes by R. A mode that depends on the
/// others leaves a zero column.
inline Buffer<double> orthonormal_modes(const Aggregates& aggregates, int height, int width,
                                        Buffer<double>& modes) {
  const Lists members = invert(count(aggregates.of), aggregates.size, [&](int i) {
    return std::span<const int>(&aggregates.of[i], aggregates.of[i] < 0 ? 0 : 1);
  });
  Buffer<double> q = std::exchange(modes, {});
  modes.assign(static_cast<std::size_t>(aggregates.size) * width * width, 0.0);
  parallel_for(aggregates.size, [&](int node) {
    const auto column = [&](int i, int c) {
      return q.data() + (static_cast<std::size_t>(i) * width + c) * height;
    };
    const auto dot = [&](int c, int d) {
      double sum = 0;
      for (const int i : members[node]) {
        for (int e = 0; e < height; ++e) sum += column(i, c)[e] * column(i, d)[e];
      }
      return sum;
    };
    double* r = modes.data() + static_cast<std::size_t>(node) * width * width;
    for (int c = 0; c < width; ++c) {
      const double before = dot(c, c);
      double after = before;
      for (int pass = 0; pass < 2 && c > 0; ++pass) {
        for (int d = 0; d < c; ++d) {
          const double overlap = dot(c, d);
          r[c * width + d] += overlap;
          for (const int i : members[node]) {
            for (int e = 0; e < height; ++e) column(i, c)[e] -= overlap * column(i, d)[e];
          }
        }
        after = dot(c, c);
        if (after > tuning::reorthogonalise_below * before) break;
      }
      r[c * width + c] = after > tuning::dependent_below * before ? std::sqrt(after) : 0;
      const double scale = r[c * width + c] > 0 ? 1 / r[c * width + c] : 0;
      for (const int i : members[node]) {
        for (int e = 0; e < height; ++e) column(i, c)[e] *= scale;
      }
    }
  });
  return q;
}

}  // namespace vhi::detail
