#pragma once

#include <utility>
#include <vector>

#include "vhi/detail/lists.hpp"
#include "vhi/linear/detail/factorisation.hpp"

namespace vhi::detail {

/// Solves exactly for the nodes that stiff sites tie together, with all others held. Of a mortar
/// site, that is its own node alone.
///
/// No smoother of single nodes can move such nodes. With them eliminated, what is left is about as
/// stiff as with eased sites, and that the multigrid method solves.
class StiffNodes {
 public:
  /// Returns false if their matrix is indefinite.
  bool update(const BlockMatrix& a, const BlockMatrix& sites, std::vector<int> nodes,
              bool symmetric) {
    block_ = a.height;
    nodes_ = std::move(nodes);
    halo_.clear();
    if (nodes_.empty()) return true;
    std::vector<int> place(a.rows(), -1);
    for (int k = 0; k < count(nodes_); ++k) place[nodes_[k]] = k;
    BlockMatrix part = zero_matrix(count(nodes_), block_, [&](int k, const auto& insert) {
      for (const BlockMatrix* m : {&a, &sites}) {
        for (const int j : m->row(nodes_[k])) {
          if (place[j] >= 0) insert(place[j]);
        }
      }
    });
    for (const BlockMatrix* m : {&a, &sites}) {
      for (const int i : nodes_) {
        halo_.insert(halo_.end(), m->row(i).begin(), m->row(i).end());
        for (int k = m->start[i]; k < m->start[i + 1]; ++k) {
          if (place[m->column[k]] < 0) continue;
          double* const target = part.at(place[i], place[m->column[k]]);
          for (int e = 0; e < block_ * block_; ++e) target[e] += m->block(k)[e];
        }
      }
    }
    sort_unique(halo_);
    return factors_.compute(part, symmetric);
  }

  void clear() { nodes_.clear(); }
  bool empty() const { return nodes_.empty(); }

  /// The nodes that feel it when these move.
  const std::vector<int>& halo() const { return halo_; }

  /// x += factor × the displacement of these nodes under their part of a force.
  void correct(const Vector& force, double factor, Vector& x) const {
    Vector part(count(nodes_) * block_);
    for (int e = 0; e < part.size(); ++e) part[e] = force[nodes_[e / block_] * block_ + e % block_];
    part = factors_.solve(part);
    for (int e = 0; e < part.size(); ++e)
      x[nodes_[e / block_] * block_ + e % block_] += factor * part[e];
  }

 private:
  int block_ = 1;
  std::vector<int> nodes_;
  std::vector<int> halo_;
  Factorisation factors_;
};

}  // namespace vhi::detail
