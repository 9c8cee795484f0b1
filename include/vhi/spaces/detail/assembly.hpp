#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"
#include "vhi/mesh/detail/select.hpp"
#include "vhi/spaces/detail/any_space.hpp"

namespace vhi::detail {

/// Fills a cell's matrix, as `DiscreteSpace::stiffness` does.
using CellMatrix = FunctionRef<void(int cell, std::span<double> matrix)>;

inline BlockMatrix zero_stiffness(const AnySpace& space, int components) {
  const Topology& topology = topology_of(space.mesh());
  const bool nodal = space.order() == 1 && space.size() == count(topology.points);
  const Lists own = nodal ? Lists{} : invert(topology.cells.size(), space.size(), [&](int c) {
    return space.cell_nodes(c);
  });
  const Lists& cells_at = nodal ? topology.cells_at : own;
  return zero_matrix(space.size(), components, [&](int node, const auto& insert) {
    insert(node);
    for (const int cell : cells_at[node]) {
      for (const int other : nodal ? topology.cells[cell] : space.cell_nodes(cell)) insert(other);
    }
  });
}

inline bool touches(Chunk chunk, std::span<const int> nodes) {
  bool any = false;
  for (const int node : nodes) any |= chunk.holds(node);
  return any;
}

/// In a scattered numbering each cell waits for memory, unless it is asked for a few cells ahead.
inline constexpr int lookahead = 6;

/// Adds the cells' matrices straight into the pattern. A thread fills only its own rows, so no two
/// write to one place and the sums do not depend on the thread count.
inline BlockMatrix assemble(const AnySpace& space, int components, CellMatrix cell_matrix,
                            bool thread_safe) {
  BlockMatrix a = zero_stiffness(space, components);
  const Topology& topology = topology_of(space.mesh());
  const int cells = topology.cells.size();
  // A higher order numbers its further nodes apart from the corners. Their rows go with a corner,
  // or every thread would need every cell.
  std::vector<int> corner_of(space.order() > 1 ? a.rows() : 0);
  for (int cell = 0; cell < cells && !corner_of.empty(); ++cell) {
    for (const int node : space.cell_nodes(cell)) corner_of[node] = topology.cells[cell][0];
  }
  const int shared = corner_of.empty() ? a.rows() : space.mesh().node_count();
  with_block_size(components, [&](auto size) {
    constexpr int m = decltype(size)::value;
    for_chunks(shared, thread_safe ? chunk_count(a.rows()) : 1, [&](Chunk chunk) {
      const auto owns = [&](int node) {
        return chunk.holds(corner_of.empty() ? node : corner_of[node]);
      };
      std::vector<double> local;
      for (int cell = 0; cell < cells; ++cell) {
        for (const int node : topology.cells[std::min(cell + 2 * lookahead, cells - 1)]) {
          prefetch(&topology.points[node]);
          prefetch(&a.start[node]);
        }
        for (const int node : topology.cells[std::min(cell + lookahead, cells - 1)]) {
          if (!chunk.holds(node)) continue;
          prefetch(&a.column[a.start[node]]);
          for (int k = a.start[node]; k < a.start[node + 1]; k += 2) prefetch(a.block(k));
        }
        const auto nodes = space.cell_nodes(cell);
        if (std::ranges::none_of(nodes, owns)) continue;
        const int n = count(nodes) * m;
        local.resize(static_cast<std::size_t>(n) * n);
        cell_matrix(cell, local);
        for (int i = 0; i < count(nodes); ++i) {
          for (int j = 0; owns(nodes[i]) && j < count(nodes); ++j) {
            int k = a.start[nodes[i]];
            while (a.column[k] != nodes[j]) ++k;
            double* block = a.value.data() + static_cast<std::size_t>(k) * m * m;
            for (int e = 0; e < m * m; ++e) block[e] += local[(j * m + e / m) * n + i * m + e % m];
          }
        }
      }
    });
  });
  return a;
}

/// A cell's nodal values.
inline void gather(std::span<const int> nodes, int components, const Vector& u,
                   std::vector<Point>& values) {
  values.assign(nodes.size(), Point::Zero());
  for (int i = 0; i < count(nodes); ++i) {
    for (int a = 0; a < components; ++a) values[i][a] = u[nodes[i] * components + a];
  }
}

inline void add_at_node(int node, int components, const Point& value, Vector& v) {
  for (int a = 0; a < components; ++a) v[node * components + a] += value[a];
}

/// load += ∫ f·φ over some cells. Only a constant f is evaluated by several threads.
inline void add_cell_loads(const AnySpace& space, int components, const Region& cells,
                           const VectorField& f, Vector& load) {
  for_chunks(space.size(), f.is_constant() ? chunk_count(space.size()) : 1, [&](Chunk chunk) {
    std::vector<Point> values;
    const Topology& topology = topology_of(space.mesh());
    for (int k = 0; k < count(cells); ++k) {
      for (const int node : topology.cells[cells[std::min(k + lookahead, count(cells) - 1)]]) {
        prefetch(&topology.points[node]);
        prefetch(&load[node * components]);
      }
      const int cell = cells[k];
      const auto nodes = space.cell_nodes(cell);
      if (!touches(chunk, nodes)) continue;
      values.resize(nodes.size());
      space.load(cell, f, values);
      for (int i = 0; i < count(nodes); ++i) {
        if (chunk.holds(nodes[i])) add_at_node(nodes[i], components, values[i], load);
      }
    }
  });
}

}  // namespace vhi::detail
