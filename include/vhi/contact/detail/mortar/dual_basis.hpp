#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/contact/detail/mortar/mortar_block.hpp"
#include "vhi/core/detail/dense_solve.hpp"

namespace vhi::detail {

/// The test functions θ of a block, one for each of its nodes that has a multiplier.
///
/// Those nodes first share out the shape functions of the others, which gives the functions φ̃ with
/// the sum 1. Then θ is dual to them: ∫ θᵢ φ̃ₖ = δᵢₖ ∫ φ̃ₖ. So on a whole facet, a condition reads
/// only one node of its own side.
struct DualBasis {
  /// `active` holds places among the facet's nodes. With none there is one function, the constant.
  DualBasis(const Tile& tile, const MortarBlock& block, const std::vector<int>& active)
      : size(std::max(1, count(active))),
        nodes(count(tile.nodes)),
        merged(Matrix::Zero(size, nodes)) {
    for (int k = 0; k < nodes; ++k) share_out(tile, k, active);
    // A small part of a facet cannot tell its functions apart. This pulls them towards constants.
    const double uncovered = 1 - block.area / tile.area;
    const double pull = uncovered < whole ? 0 : regularisation * uncovered * uncovered * tile.area;
    Matrix gram(size, size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        gram(i, j) = pull * ((i == j ? 1 : 0) - 1.0 / size);
        for (int e = 0; e < nodes * nodes; ++e)
          gram(i, j) += merged(i, e % nodes) * block.mass(e) * merged(j, e / nodes);
      }
    }
    dual = merged;
    if (!solve_dense(gram, dual.data(), nodes)) dual.setZero();
    for (int i = 0; i < size; ++i) {
      double weight = 0;
      for (int k = 0; k < nodes; ++k) weight += merged(i, k) * block.weights[k];
      for (int k = 0; k < nodes; ++k) dual(i, k) *= weight;
    }
  }

  /// ∫ θᵢ v, from the integrals of v against the shape functions.
  double test(int i, const double* integrals) const {
    double sum = 0;
    for (int k = 0; k < nodes; ++k) sum += dual(i, k) * integrals[k];
    return sum;
  }

  int size;
  int nodes;
  Matrix merged;  ///< A row for each φ̃, in the shape functions.
  Matrix dual;    ///< Likewise for θ.

 private:
  static constexpr double whole = 0.01;
  static constexpr double regularisation = 0.01;

  /// Mostly to the nearest.
  void share_out(const Tile& tile, int k, const std::vector<int>& active) {
    const auto own = std::ranges::find(active, k);
    if (own != active.end() || active.empty()) {
      merged(own - active.begin(), k) = 1;
      return;
    }
    double total = 0;
    for (int i = 0; i < size; ++i)
      total += merged(i, k) =
          std::pow(tile.size / (tile.places[active[i]] - tile.places[k]).norm(), 4);
    for (int i = 0; i < size; ++i) merged(i, k) /= total;
  }
};

}  // namespace vhi::detail
