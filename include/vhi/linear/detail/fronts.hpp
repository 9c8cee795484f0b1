#pragma once

#include <Eigen/OrderingMethods>
#include <algorithm>
#include <utility>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/detail/lists.hpp"

namespace vhi::detail {

/// The order in which a sparse matrix's nodes are eliminated, in runs that share one dense front.
class Fronts {
 public:
  /// Nodes are counted in the order of elimination. A front comes after all that feed it.
  struct Front {
    int first;
    int width;              ///< The nodes that it eliminates.
    std::vector<int> rest;  ///< The later nodes that those are tied to, ascending.
    int children = 0;       ///< The fronts whose rest begins among its nodes.
  };

  Fronts() = default;

  /// The pattern counts as symmetric. The ascending nodes `last`, if any, make up the last front.
  explicit Fronts(const BlockMatrix& a, const std::vector<int>& last = {}) {
    const BlockMatrix graph = symmetric_graph(a);
    order_by_degree(graph);
    put_last(last);
    order_by_tree(graph);
    put_last(last);
    gather_fronts(graph, a.height, count(last));
  }

  std::vector<int> order;
  std::vector<int> place;  ///< The inverse of `order`.
  std::vector<Front> fronts;

 private:
  /// A front takes in its parent if that fills it with no more zeros than this number, or this
  /// share.
  static constexpr double few_zeros = 16;
  static constexpr double zero_share = 0.1;

  static BlockMatrix symmetric_graph(const BlockMatrix& a) {
    const Lists columns = invert(a.rows(), a.rows(), [&](int i) { return a.row(i); });
    return zero_matrix(a.rows(), 1, [&](int i, const auto& insert) {
      insert(i);
      for (const int j : a.row(i)) insert(j);
      for (const int j : columns[i]) insert(j);
    });
  }

  void set_order(std::vector<int> nodes) {
    order = std::move(nodes);
    place.resize(order.size());
    for (int k = 0; k < count(order); ++k) place[order[k]] = k;
  }

  void put_last(const std::vector<int>& last) {
    if (last.empty()) return;
    std::vector<int> nodes = order;
    std::erase_if(nodes, [&](int node) { return std::ranges::binary_search(last, node); });
    nodes.insert(nodes.end(), last.begin(), last.end());
    set_order(std::move(nodes));
  }

  void order_by_degree(const BlockMatrix& graph) {
    const SparseMatrix pattern = to_sparse(graph);
    Eigen::PermutationMatrix<Eigen::Dynamic> permutation;
    Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), permutation);
    set_order({permutation.indices().data(), permutation.indices().data() + graph.rows()});
  }

  /// Lists each subtree of the elimination tree in one piece, which leaves the fill as it is.
  void order_by_tree(const BlockMatrix& graph) {
    const int n = graph.rows();
    std::vector<int> parent(n, n);
    std::vector<int> ancestor(n, n);
    std::vector<int> size(n + 1, 1);
    for (int k = 0; k < n; ++k) {
      for (const int node : graph.row(order[k])) {
        for (int i = place[node]; i < k; i = std::exchange(ancestor[i], k)) {
          if (ancestor[i] == n) parent[i] = k;
        }
      }
    }
    for (int k = 0; k < n; ++k) size[parent[k]] += size[k];
    std::vector<int> end(n + 1, n);  // of the places that are still free under a node
    std::vector<int> nodes(n);
    for (int k = n - 1; k >= 0; --k) {
      end[k] = end[parent[k]] - 1;
      end[parent[k]] -= size[k];
      nodes[end[k]] = order[k];
    }
    set_order(std::move(nodes));
  }

  void gather_fronts(const BlockMatrix& graph, int block_size, int last_width) {
    std::vector<int> waiting;  // the fronts that have no parent yet
    std::vector<int> seen(graph.rows(), -1);
    double zeros = 0;  // of the last front
    for (int k = 0; k < graph.rows() - last_width; ++k) {
      Front next{k, 1, {}};
      seen[k] = k;
      const auto take = [&](int later) {
        if (later > k && std::exchange(seen[later], k) != k) next.rest.push_back(later);
      };
      for (; !waiting.empty() && fronts[waiting.back()].rest.front() == k; waiting.pop_back()) {
        for (const int later : fronts[waiting.back()].rest) take(later);
        ++next.children;
      }
      for (const int node : graph.row(order[k])) take(place[node]);
      sort_unique(next.rest);

      if (next.children > 0)
        zeros += 1.0 * fronts.back().width * (count(next.rest) + 1 - count(fronts.back().rest));
      if (next.children > 0 && zeros <= few_zeros / (block_size * block_size) +
                                            zero_share * fronts.back().width * count(next.rest)) {
        Front& last = fronts.back();
        last = {last.first, last.width + 1, std::move(next.rest),
                last.children + next.children - 1};
      } else {
        zeros = 0;
        fronts.push_back(std::move(next));
      }
      if (!fronts.back().rest.empty()) waiting.push_back(count(fronts) - 1);
    }
    if (last_width > 0)
      fronts.push_back({graph.rows() - last_width, last_width, {}, count(waiting)});
  }
};

}  // namespace vhi::detail
