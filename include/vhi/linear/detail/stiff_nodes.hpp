#pragma once

#include <algorithm>
#include <vector>

#include "vhi/linear/detail/factorisation.hpp"

namespace vhi::detail {

/// Solves exactly for the nodes that stiff sites tie together, with all others held.
///
/// No smoother of single nodes can move such nodes. With them eliminated, what is left is about as
/// stiff as with eased sites, and that the multigrid method solves.
class StiffNodes {
 public:
  /// The nodes in whose rows S is not the eased S.
  static std::vector<int> find(const BlockMatrix& sites, const BlockMatrix& eased) {
    std::vector<int> nodes;
    for (int i = 0; i < sites.rows(); ++i) {
      if (!std::equal(sites.block(sites.start[i]), sites.block(sites.start[i + 1]),
                      eased.block(eased.start[i])))
        nodes.push_back(i);
    }
    return nodes;
  }

  /// Returns false if their matrix is indefinite.
  bool update(const BlockMatrix& a, const BlockMatrix& sites, const BlockMatrix& eased,
              bool symmetric) {
    block_ = a.height;
    nodes_ = find(sites, eased);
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
        for (int k = m->start[i]; k < m->start[i + 1]; ++k) {
          if (place[m->column[k]] < 0) continue;
          double* const target = part.at(place[i], place[m->column[k]]);
          for (int e = 0; e < block_ * block_; ++e) target[e] += m->block(k)[e];
        }
      }
    }
    return factors_.compute(part, symmetric);
  }

  void clear() { nodes_.clear(); }
  bool empty() const { return nodes_.empty(); }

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
  Factorisation factors_;
};

}  // namespace vhi::detail
