#pragma once

#include <cstdint>

#include "vhi/core/problem.hpp"

namespace vhi {

/// How the linear system of each step is solved.
enum class LinearMethod : std::uint8_t {
  automatic,  ///< Direct for small systems, and for those that defeat multigrid; else multigrid.
  direct,     ///< A sparse factorisation: LDLᵀ, or LDU without symmetry.
  multigrid,  ///< Smoothed aggregation, inside conjugate gradients or conjugate residuals.
};

}  // namespace vhi
