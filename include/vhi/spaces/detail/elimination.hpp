#pragma once

#include <cassert>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"

namespace vhi::detail {

/// The prescribed unknowns and their values.
struct Prescribed {
  std::vector<char> fixed;
  Vector values;  ///< Zero where nothing is prescribed.
};

/// The entries through which prescribed values enter the load.
struct Lifting {
  struct Entry {
    int row;
    int column;  ///< A prescribed unknown.
    double factor;
  };
  std::vector<Entry> entries;

  Vector load(const Vector& values) const {
    Vector lift = zeros(values.size());
    for (const auto& [row, column, factor] : entries) lift[row] += factor * values[column];
    return lift;
  }
};

/// Cuts the prescribed unknowns loose but keeps their diagonal, so that the matrix keeps its size,
/// its symmetry and its scale.
inline Lifting eliminate(BlockMatrix& a, const std::vector<char>& fixed) {
  assert(count(fixed) == a.size());
  const int m = a.height;
  Lifting lifting;
  double typical = 0;
  for (int i = 0; i < a.size() && typical == 0; ++i) typical = a.entry(i, i);
  for (int i = 0; i < a.size(); ++i) {
    if (fixed[i] == 0) continue;
    const double own = a.entry(i, i);
    for (const int other : a.row(i / m)) {
      for (int j = other * m; j < (other + 1) * m; ++j) {
        if (fixed[j] == 0) lifting.entries.push_back({j, i, -a.entry(j, i)});
        a.entry(i, j) = a.entry(j, i) = 0;
      }
    }
    a.entry(i, i) = own > 0 ? own : typical;  // a node that no cell uses has none
    lifting.entries.push_back({i, i, a.entry(i, i)});
  }
  return lifting;
}

}  // namespace vhi::detail
