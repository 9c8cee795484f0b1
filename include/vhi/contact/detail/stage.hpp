#pragma once

#include "vhi/core/types.hpp"

namespace vhi::detail {

/// The load time, and the displacement after the previous step, from which slip counts.
struct Stage {
  double time = 1;
  Vector previous{};
};

}  // namespace vhi::detail
