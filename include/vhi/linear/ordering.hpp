#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/core/block_matrix.hpp"

namespace vhi::detail {

/// Whether neighbours are far apart in memory. A banded numbering of a 3D mesh keeps the mean
/// distance below n^(2/3), and a random one has n/3.
inline bool is_scattered(const BlockMatrix& m) {
  const double distance = parallel_sum(m.rows(), [&](int i) {
    const auto row = m.row(i);
    return row.empty() ? 0.0 : static_cast<double>(row.back() - row.front());
  });
  const double rows = m.rows();
  const double degree = static_cast<double>(m.column.size()) / rows;
  const double band = degree < 11 ? 4 * std::sqrt(rows) : 3 * std::pow(rows, 2.0 / 3);
  return distance / rows > band;
}

/// The nodes in breadth-first order, as in Cuthill and McKee's method, from a corner of the graph.
inline std::vector<int> banded_order(const BlockMatrix& m) {
  std::vector<int> order;
  order.reserve(m.rows());
  std::vector<char> seen(m.rows(), 0);
  for (int seed = 0, corner = 0; count(order) < m.rows(); ++seed) {
    if (seed == 0) {  // few neighbours mark a corner; a row with none is a fixed node
      for (int i = 0; i < m.rows(); ++i) {
        if (m.row(i).size() > 1 &&
            (m.row(corner).size() <= 1 || m.row(i).size() < m.row(corner).size()))
          corner = i;
      }
    }
    const int root = seed == 0 ? corner : seed - 1;
    if (std::exchange(seen[root], 1) != 0) continue;
    order.push_back(root);
    for (int next = count(order) - 1; next < count(order); ++next) {
      for (const int j : m.row(order[next])) {
        if (std::exchange(seen[j], 1) == 0) order.push_back(j);
      }
    }
  }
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
      std::ranges::sort(row);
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
