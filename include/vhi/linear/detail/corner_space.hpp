#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "vhi/core/detail/operator.hpp"

namespace vhi::detail {

/// The corners of a space of higher order, as the first coarse level.
struct CornerSpace {
  /// `order` lists the nodes as the hierarchy numbers them; it is empty if that is their own order.
  CornerSpace(const LowerOrder& lower, int block, const std::vector<int>& order) {
    const Blocks<float>& weights = lower.weights;
    const auto node_at = [&](int i) { return order.empty() ? i : order[i]; };
    std::vector<int> number(weights.columns);
    for (int i = 0; i < weights.rows(); ++i) {
      if (node_at(i) >= weights.columns) continue;
      number[node_at(i)] = count(nodes);
      nodes.push_back(i);
    }
    const auto fill = [&](Chunk chunk, Blocks<float>& part) {
      std::vector<std::pair<int, int>> row;
      for (int i = chunk.begin; i < chunk.end; ++i) {
        const int node = node_at(i);
        row.clear();
        for (int k = weights.start[node]; k < weights.start[node + 1]; ++k)
          row.emplace_back(number[weights.column[k]], k);
        std::sort(row.begin(), row.end());
        for (const auto& [corner, k] : row) {
          part.column.push_back(corner);
          for (int e = 0; e < block * block; ++e) {
            const int a = e % block;
            const bool acts = a == e / block && lower.fixed[node * block + a] == 0 &&
                              lower.fixed[weights.column[k] * block + a] == 0;
            part.value.push_back(acts ? weights.value[k] : 0);
          }
        }
        part.start.push_back(count(part.column));
      }
    };
    prolongator = build_rows<float>(weights.rows(), weights.columns, block, block, fill);
  }

  std::vector<int> nodes;  ///< In the hierarchy's numbers.
  Blocks<float> prolongator;
};

}  // namespace vhi::detail
