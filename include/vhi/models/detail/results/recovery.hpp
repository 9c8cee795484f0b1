#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "vhi/models/detail/physics/medium.hpp"

namespace vhi::detail {

/// Calls `visit` with the cells at a node, one material at a time.
inline void for_materials_at(const Medium& medium, int node, std::vector<int>& scratch,
                             FunctionRef<void(std::span<const int>)> visit) {
  const auto cells = topology_of(medium.mesh()).cells_at[node];
  for (int k = 0; k < count(cells); ++k) {
    const int region = medium.region(cells[k]);
    const auto same = [&](int cell) { return medium.region(cell) == region; };
    if (std::any_of(cells.begin(), cells.begin() + k, same)) continue;
    scratch.clear();
    for (const int cell : cells) {
      if (same(cell)) scratch.push_back(cell);
    }
    visit(scratch);
  }
}

struct Stresses {
  std::vector<Tensor> in_cells;  ///< At the centroids.
  std::vector<Tensor> at_nodes;
};

/// A node gets the mean, by measure, of what its cells give there. Between materials
/// it gets that of the more stressed one.
inline Stresses recover_stresses(const Medium& medium, const Vector& u, const Creep* creep) {
  const Mesh& mesh = medium.mesh();
  const Lists& cells = topology_of(mesh).cells;
  Stresses result{std::vector<Tensor>(mesh.cell_count()), std::vector<Tensor>(mesh.node_count())};
  std::vector<double> measure(mesh.cell_count());
  const bool constant = medium.space->mapped() == nullptr && medium.polynomial(0, u).degree == 1;
  std::vector<Tensor> at_corners(constant ? 0 : cells.items.size());
  const auto take = [&](int c, const CellState& at) {
    result.in_cells[c] = at.flux;
    measure[c] = mesh.cell_measure(c);
    if (constant) return;
    for (int k = cells.start[c]; k < cells.start[c + 1]; ++k)
      at_corners[k] = medium.flux(c, at.u.corner_gradient(k - cells.start[c]));
  };
  medium.for_states(u, take, creep);
  for_chunks(mesh.node_count(), chunk_count(mesh.node_count()), [&](Chunk chunk) {
    std::vector<int> scratch;
    for (int node = chunk.begin; node < chunk.end; ++node) {
      double greatest = -1;
      result.at_nodes[node].setZero();
      for_materials_at(medium, node, scratch, [&](std::span<const int> around) {
        Tensor sum = Tensor::Zero();
        double total = 0;
        for (const int c : around) {
          const auto corner = std::ranges::find(cells[c], node) - cells[c].begin();
          const Tensor& stress =
              constant ? result.in_cells[c] : at_corners[cells.start[c] + corner];
          for (int e = 0; e < 9; ++e) sum(e) += measure[c] * stress(e);
          total += measure[c];
        }
        const Tensor mean = shifted(sum, 1 / total, 0);
        if (von_mises(mean) <= greatest) return;
        greatest = von_mises(mean);
        result.at_nodes[node] = mean;
      });
    }
  });
  return result;
}

/// Whether a cell of order 1 has triangles for faces or is one, which makes it prone to lock.
inline bool is_stiff(const Mesh& mesh, int cell) {
  const CellType type = mesh.cell_type(cell);
  return type == CellType::triangle || type == CellType::tetrahedron || type == CellType::prism ||
         type == CellType::pyramid;
}

/// The share of ∫ σ : σ that is scatter round the nodal means, on such cells. The
/// spurious stress of an element that locks changes sign from cell to cell.
struct Scatter {
  double scattered = 0;
  double total = 0;
};

inline Scatter stress_scatter(const Medium& medium, const Vector& u) {
  const Mesh& mesh = medium.mesh();
  std::vector<Tensor> stress(mesh.cell_count());
  std::vector<double> shares(mesh.cell_count());
  medium.for_states(u, [&](int c, const CellState& at) {
    stress[c] = at.flux;
    shares[c] = mesh.cell_measure(c) / count(mesh.cell(c));
  });
  std::vector<int> scratch;
  Scatter sums;
  for (int node = 0; node < mesh.node_count(); ++node) {
    for_materials_at(medium, node, scratch, [&](std::span<const int> around) {
      Tensor mean = Tensor::Zero();
      for (const int c : around) {
        for (int e = 0; e < 9; ++e) mean(e) += stress[c](e) / count(around);
      }
      for (const int c : around) {
        const double share = shares[c];
        sums.total += share * contract(stress[c], stress[c]);
        if (!is_stiff(mesh, c)) continue;
        for (int e = 0; e < 9; ++e) sums.scattered += share * std::pow(stress[c](e) - mean(e), 2);
      }
    });
  }
  return sums;
}

}  // namespace vhi::detail
