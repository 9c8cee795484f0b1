#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "vhi/core/detail/memory.hpp"
#include "vhi/core/detail/null_space.hpp"
#include "vhi/core/structure.hpp"
#include "vhi/models/detail/physics/medium.hpp"
#include "vhi/spaces/detail/bodies.hpp"

namespace vhi::detail {

/// A column for each of some combinations of each body's modes.
inline Matrix free_motions(const Lists& bodies, const std::vector<Matrix>& combinations,
                           const Matrix& modes, int components, const std::vector<char>& fixed) {
  Eigen::Index columns = 0;
  for (const Matrix& own : combinations) columns += own.cols();
  require_memory(8.0 * count(fixed) * static_cast<double>(columns),
                 text("a model with ", columns, " free rigid motions"));
  Matrix motions = Matrix::Zero(count(fixed), columns);
  int first = 0;
  for (int b = 0; b < bodies.size(); ++b) {
    const Matrix& own = combinations[b];
    for (int j = 0; j < own.cols(); ++j, ++first) {
      for (const int node : bodies[b]) {
        for (int i = node * components; i < (node + 1) * components; ++i) {
          for (int l = 0; fixed[i] == 0 && l < own.rows(); ++l)
            motions(i, first) += modes(i, l) * own(l, j);
        }
      }
    }
  }
  return motions;
}

/// The rigid-body modes for multigrid, and for each body those that no support prevents.
inline Structure rigid_structure(const Medium& medium, const Lists& bodies,
                                 const std::vector<char>& fixed) {
  const AnySpace& space = *medium.space;
  const int m = medium.components;
  const int k = m * (m + 1) / 2;
  Structure structure{
      .block_size = m, .modes = Matrix(medium.size(), k), .kernel = Matrix(medium.size(), 0)};
  Matrix& modes = structure.modes;
  advise_huge_pages(modes.data(), modes.size() * sizeof(double));
  std::vector<Matrix> free;  // for each body, in its modes
  for (int b = 0; b < bodies.size(); ++b) {
    const auto nodes = bodies[b];
    const Point origin = space.position(nodes[0]);
    double size = 0;
    for (int i = 0; i < count(nodes); i += 1 + i / 16)
      size = std::max(size, (space.position(nodes[i]) - origin).norm());
    parallel_for(count(nodes), [&](int i) {
      const Point x = (space.position(nodes[i]) - origin) / size;
      for (int j = 0; j < k; ++j) {
        for (int a = 0; a < m; ++a) modes(nodes[i] * m + a, j) = rigid_mode(m, j, a, x);
      }
    });
    Matrix held = Matrix::Zero(k, k);
    for (const int node : nodes) {
      for (int i = node * m; i < (node + 1) * m; ++i) {
        for (int e = 0; fixed[i] != 0 && e < k * k; ++e)
          held(e) += modes(i, e % k) * modes(i, e / k);
      }
    }
    for (int j = 0; j < k && space.revolved; ++j)
      held(j, j) += j == 1 ? 0 : 1;  // only y is free of hoop strain
    free.push_back(null_space(held, 0));
  }
  structure.kernel = free_motions(bodies, free, modes, m, fixed);
  for (int i = 0; i < medium.size(); ++i) {
    for (int j = 0; fixed[i] != 0 && j < k; ++j) modes(i, j) = 0;
  }
  return structure;
}

}  // namespace vhi::detail
