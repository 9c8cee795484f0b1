#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "vhi/linear/detail/factorisation.hpp"
#include "vhi/linear/detail/step_solver.hpp"
#include "vhi/linear/detail/tuning.hpp"

namespace vhi::detail {

/// The nodes that S may have entries for.
inline std::vector<int> site_nodes(const BlockMatrix& sites) {
  std::vector<int> nodes;
  for (int i = 0; i < sites.rows(); ++i) {
    if (!sites.row(i).empty()) nodes.push_back(i);
  }
  return nodes;
}

/// Factorises J + S with the sites' nodes last. J is then condensed on them once, and a new S costs
/// only a small dense factorisation.
class CondensedSolver {
 public:
  static bool pays(const StepSystem& system) {
    const int size = system.sites.size();
    const int dense = count(site_nodes(system.sites)) * system.sites.height;
    return size > tuning::direct_size && dense > 0 &&
           dense <= tuning::condensed_size * std::sqrt(size);
  }

  /// Returns false if the matrix is singular, or symmetric and indefinite.
  bool factor(const StepSystem& system) {
    const std::vector<int> nodes = site_nodes(system.sites);
    if (jacobian_ != system.tangent.matrix || !std::ranges::includes(nodes_, nodes)) {
      jacobian_ = nullptr;  // also if the factorisation throws
      nodes_.insert(nodes_.end(), nodes.begin(), nodes.end());
      sort_unique(nodes_);
      if (count(nodes_) > tuning::most_spare_nodes * count(nodes)) nodes_ = nodes;
      if (!inner_.compute(*system.tangent.matrix, system.tangent.symmetric, nodes_)) return false;
      jacobian_ = system.tangent.matrix;
    }
    const BlockMatrix& sites = system.sites;
    const auto place = [&](int node) {
      return static_cast<int>(std::ranges::lower_bound(nodes_, node) - nodes_.begin());
    };
    BlockMatrix sum = inner_.schur();
    for (const int i : nodes) {
      for (int k = sites.start[i]; k < sites.start[i + 1]; ++k) {
        double* const target = sum.block(place(i) * count(nodes_) + place(sites.column[k]));
        for (int e = 0; e < sites.height * sites.height; ++e) target[e] += sites.block(k)[e];
      }
    }
    return last_.compute(sum, system.symmetric());
  }

  Vector solve(const Vector& b) const {
    return inner_.solve(b, [this](const Vector& rest) { return last_.solve(rest); });
  }

  int analyses() const { return inner_.analyses(); }

 private:
  std::shared_ptr<const BlockMatrix> jacobian_;
  std::vector<int> nodes_;
  Factorisation inner_;
  Factorisation last_;
};

}  // namespace vhi::detail
