#pragma once

#include "vhi/core/types.hpp"

namespace vhi {

/// What the solvers cannot read from A's entries. The matrices must be empty, or finite with a row
/// for each unknown.
struct Structure {
  /// Unknowns per node: 1, 2 or 3. A node's unknowns are consecutive. It must divide their number.
  int block_size = 1;
  /// Vectors of little energy for the multigrid method, as columns: the rigid-body modes in
  /// elasticity. At most 1, 3 or 6 for the three block sizes. Default: the translations.
  Matrix modes{};
  /// If A is singular, a basis of its kernel: the motions that only the sites resist. A matrix
  /// whose kernel consists of translations needs none. A solve throws if the columns are not
  /// independent.
  Matrix kernel{};
};

}  // namespace vhi
