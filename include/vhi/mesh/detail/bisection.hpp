#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "vhi/mesh/detail/edge_splitter.hpp"

namespace vhi::detail {

/// Rivara's bisection: a marked simplex is halved twice across its longest edge, and so is every
/// simplex with a split edge, until none is left. In 2D no angle falls below half the least one.
inline Children bisect(const Mesh& mesh, const std::vector<char>& marked, EdgeSplitter& edges) {
  struct Simplex {
    std::array<int, 4> nodes;
    int parent;
    int owed;  ///< Bisections still to come.
  };
  const int size = mesh.dimension() + 1;
  std::vector<Simplex> cells(mesh.cell_count());
  for (int c = 0; c < mesh.cell_count(); ++c) {
    cells[c] = {{}, c, marked[c] != 0 ? 2 : 0};
    std::ranges::copy(mesh.cell(c), cells[c].nodes.begin());
  }
  std::vector<int> touched(mesh.node_count(), -1);  // the last pass that split an edge at a node
  for (int pass = 1, last_change = 0; last_change == pass - 1; ++pass) {
    const auto hangs = [&](const std::array<int, 4>& v) {
      for (int i = 1; i < size; ++i) {
        for (int j = 0; j < i && touched[v[i]] >= pass - 1; ++j) {
          if (touched[v[j]] >= pass - 1 && edges.find(v[i], v[j]) >= 0) return true;
        }
      }
      return false;
    };
    for (int c = 0; c < count(cells); ++c) {
      while (cells[c].owed > 0 || hangs(cells[c].nodes)) {
        cells[c].owed = std::max(0, cells[c].owed - 1);
        Simplex other = cells[c];
        const auto [i, j] = edges.longest_edge(std::span(other.nodes).first(size));
        const int middle = edges.split(other.nodes[i], other.nodes[j]);
        for (int k = 0; k < size; ++k) {
          if (k != i && k != j) edges.join(other.nodes[i], other.nodes[j], other.nodes[k]);
        }
        touched.resize(edges.points.size());
        touched[other.nodes[i]] = touched[other.nodes[j]] = touched[middle] = last_change = pass;
        cells[c].nodes[j] = other.nodes[i] = middle;
        cells.push_back(other);
      }
    }
  }
  // Children stay together, as their parents were.
  const Lists order =
      invert(count(cells), mesh.cell_count(), [&](int c) { return std::array{cells[c].parent}; });
  Children children;
  for (const int c : order.items)
    children.add(std::span(cells[c].nodes).first(size), cells[c].parent);
  return children;
}

}  // namespace vhi::detail
