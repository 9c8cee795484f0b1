#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/linear/detail/tuning.hpp"

namespace vhi::detail {

/// Whether neighbours are far apart in memory.
inline bool is_scattered(const BlockMatrix& m) {
  const double distance = parallel_sum(m.rows(), [&](int i) {
    const auto row = m.row(i);
    return row.empty() ? 0.0 : static_cast<double>(row.back() - row.front());
  });
  const double rows = m.rows();
  const double degree = static_cast<double>(m.column.size()) / rows;
  const double band = degree < tuning::planar_degree
                          ? tuning::scattered_2d * std::sqrt(rows)
                          : tuning::scattered_3d * std::pow(rows, 2.0 / 3);
  return distance / rows > band;
}

/// A node with the fewest neighbours. One with none is prescribed, and does not count.
inline int corner_node(const BlockMatrix& m) {
  int corner = 0;
  for (int i = 0; i < m.rows(); ++i) {
    if (m.row(i).size() <= 1) continue;
    if (m.row(corner).size() <= 1 || m.row(i).size() < m.row(corner).size()) corner = i;
  }
  return corner;
}

/// The nodes in breadth-first order, as in Cuthill and McKee's method, from a corner of the graph.
inline std::vector<int> banded_order(const BlockMatrix& m) {
  std::vector<int> order;
  order.reserve(m.rows());
  std::vector<char> seen(m.rows(), 0);
  const auto grow = [&](int root) {
    if (std::exchange(seen[root], 1) != 0) return;
    order.push_back(root);
    for (int next = count(order) - 1; next < count(order); ++next) {
      for (const int j : m.row(order[next])) {
        if (std::exchange(seen[j], 1) == 0) order.push_back(j);
      }
    }
  };
  grow(corner_node(m));
  for (int i = 0; i < m.rows(); ++i) grow(i);
  return order;
}

/// Row i of the result is row order[i] of m. `place` is the inverse of `order`.
inline BlockMatrix permuted(const BlockMatrix& m, const std::vector<int>& order,
                            const std::vector<int>& place) {
  BlockMatrix result{
      m.columns, m.height, m.width, Buffer<int>(m.rows() + 1), Buffer<int>(m.column.size()), {}};
  result.start[0] = 0;
  for (int i = 0; i < m.rows(); ++i) result.start[i + 1] = result.start[i] + count(m.row(order[i]));
  result.allocate_values();
  for_chunks(m.rows(), chunk_count(m.rows()), [&](Chunk chunk) {
    std::vector<std::pair<int, int>> row;
    for (int i = chunk.begin; i < chunk.end; ++i) {
      row.clear();
      for (int k = m.start[order[i]]; k < m.start[order[i] + 1]; ++k)
        row.emplace_back(place[m.column[k]], k);
      std::sort(row.begin(), row.end());
      int target = result.start[i];
      for (const auto& [j, k] : row) {
        result.column[target] = j;
        std::copy_n(m.block(k), m.height * m.width, result.block(target++));
      }
    }
  });
  return result;
}

}  // namespace vhi::detail
