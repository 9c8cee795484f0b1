#pragma once

#include <memory>
#include <vector>

#include "vhi/core/detail/block_matrix.hpp"

namespace vhi::detail {

/// How far rounding in A may have spoilt a result.
struct Doubt {
  double motion = 0;      ///< The relative error that u may have.
  double forces = 0;      ///< And the forces of the sites and the supports.
  bool at_floor = false;  ///< An attempt has failed while rounding hid its residual,
  bool lost = false;      ///< or even its forces.
};

/// What Newton's method has learnt about rounding, over the solves that make one result.
struct RoundingWatch {
  /// It holds for as long as the Jacobian stays and no site lets go.
  struct Probe {
    std::weak_ptr<const BlockMatrix> jacobian;
    std::vector<char> holds;
    double motion = 0;
  };

  bool on = false;
  Doubt doubt;
  Probe last;
};

}  // namespace vhi::detail
