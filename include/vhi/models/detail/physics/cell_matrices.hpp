#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "vhi/core/detail/memory.hpp"
#include "vhi/core/detail/operator.hpp"
#include "vhi/spaces/detail/assembly.hpp"
#include "vhi/spaces/detail/rigid_cell.hpp"

namespace vhi::detail {

/// A stiffness that is kept cell by cell. Each matrix sees only its cell's deformation, and exerts
/// no resultant. So its rounding resists no rigid motion, however slender the body.
class CellMatrices {
 public:
  CellMatrices(std::shared_ptr<const AnySpace> space, int components, CellMatrix fill,
               bool thread_safe)
      : space_(std::move(space)), components_(components) {
    const int cells = space_->mesh().cell_count();
    double entries = 0;
    for (int c = 0; c < cells; ++c) entries += std::pow(unknowns(c), 2);
    require_memory(sizeof(double) * entries, "the stiffness of each cell of a very slender body");
    cells_.resize(cells);
    for_chunks(cells, thread_safe ? chunk_count(cells) : 1, [&](Chunk chunk) {
      for (int c = chunk.begin; c < chunk.end; ++c) {
        cells_[c].rigid = RigidCell(*space_, c, components_);
        cells_[c].matrix.resize(static_cast<std::size_t>(unknowns(c)) * unknowns(c));
        fill(c, cells_[c].matrix);
      }
    });
  }

  /// With nothing prescribed.
  Vector times(const Vector& v) const {
    Vector product = zeros(v.size());
    std::vector<double> strained;
    std::vector<double> forces;
    for (const Cell& cell : cells_) {
      cell.respond(v, strained, forces);
      cell.rigid.add_balanced(forces, product);
    }
    return product;
  }

  /// As `AccurateProduct::blur`.
  double blur(const Vector& v) const {
    double rounding = 0;
    double energy = 0;
    std::vector<double> strained;
    std::vector<double> forces;
    for (const Cell& cell : cells_) {
      cell.respond(v, strained, forces);
      const int n = count(strained);
      for (int i = 0; i < n; ++i) {
        rounding += epsilon * cell.matrix[i * (n + 1)] * strained[i] * strained[i];
        energy += forces[i] * strained[i];
      }
    }
    return rounding == 0 ? 0 : rounding / std::max(energy, rounding);
  }

 private:
  struct Cell {
    RigidCell rigid;
    std::vector<double> matrix;

    void respond(const Vector& v, std::vector<double>& strained,
                 std::vector<double>& forces) const {
      rigid.deformation(v, strained);
      multiply_cell(matrix, strained, forces);
    }
  };

  int unknowns(int cell) const { return count(space_->cell_nodes(cell)) * components_; }

  std::shared_ptr<const AnySpace> space_;
  int components_;
  std::vector<Cell> cells_;
};

}  // namespace vhi::detail
