#pragma once

#include <algorithm>
#include <vector>

#include "vhi/mesh/detail/topology.hpp"

namespace vhi::detail {

/// Numbers the edges of a mesh in the order of their ends, the lesser first.
class EdgeTable {
 public:
  explicit EdgeTable(const Topology& topology) {
    std::vector<int> ends;
    for (int node = 0; node < count(topology.points); ++node) {
      ends.clear();
      for (const int cell : topology.cells_at[node]) {
        topology.for_edges(cell, [&](int a, int b) {
          if (std::min(a, b) == node) ends.push_back(std::max(a, b));
        });
      }
      sort_unique(ends);
      greater_ends_.add(ends);
    }
  }

  int size() const { return count(greater_ends_.items); }

  /// -1 if there is no such edge.
  int number(int a, int b) const {
    const auto ends = greater_ends_[std::min(a, b)];
    const auto found = std::ranges::find(ends, std::max(a, b));
    return found == ends.end() ? -1 : static_cast<int>(&*found - greater_ends_.items.data());
  }

  /// Visits the ends of each, in order.
  void for_each(FunctionRef<void(int, int)> visit) const {
    for (int a = 0; a < greater_ends_.size(); ++a) {
      for (const int b : greater_ends_[a]) visit(a, b);
    }
  }

 private:
  Lists greater_ends_;
};

}  // namespace vhi::detail
