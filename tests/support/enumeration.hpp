#pragma once

#include <Eigen/LU>
#include <vector>

#include "vhi/core/types.hpp"

namespace support {

/// A straight piece of a law's graph: (z, λ) + s (dz, dλ) for 0 ≤ s ≤ length.
struct Branch {
  double z, force, dz, dforce, length;
};

struct ListedSite {
  vhi::Vector map;
  double weight;
  std::vector<Branch> branches;
};

/// All solutions of A u − f + Σ w γᵀλ = 0, found by trying every combination of branches.
inline std::vector<vhi::Vector> enumerate(const vhi::Matrix& a, const vhi::Vector& f,
                                          const std::vector<ListedSite>& sites) {
  const int n = static_cast<int>(f.size());
  const int m = static_cast<int>(sites.size());
  std::vector<vhi::Vector> solutions;
  for (std::vector<std::size_t> state(m + 1, 0); state[m] == 0;) {
    vhi::Matrix system = vhi::Matrix::Zero(n + m, n + m);
    vhi::Vector right(n + m);
    system.topLeftCorner(n, n) = a;
    right.head(n) = f;
    for (int i = 0; i < m; ++i) {
      const Branch& b = sites[i].branches[state[i]];
      system.col(n + i).head(n) = sites[i].weight * b.dforce * sites[i].map;
      right.head(n) -= sites[i].weight * b.force * sites[i].map;
      system.row(n + i).head(n) = sites[i].map;
      system(n + i, n + i) = -b.dz;
      right[n + i] = b.z;
    }
    const Eigen::FullPivLU<vhi::Matrix> lu(system);
    const vhi::Vector x = lu.solve(right);
    bool valid = lu.isInvertible();
    for (int i = 0; i < m; ++i)
      valid = valid && x[n + i] >= -1e-11 && x[n + i] <= sites[i].branches[state[i]].length + 1e-11;
    if (valid) solutions.emplace_back(x.head(n));
    for (int i = 0; ++state[i] == (i < m ? sites[i].branches.size() : 2); ++i) state[i] = 0;
  }
  return solutions;
}

}  // namespace support
