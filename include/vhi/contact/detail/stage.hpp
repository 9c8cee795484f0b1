#pragma once

#include <memory>

#include "vhi/core/types.hpp"

namespace vhi::detail {

struct Pairing;

/// The load time, and the state before the step, from which slip counts.
struct Stage {
  double time = 1;
  double previous_time = 0;
  Vector previous{};  ///< The displacement. Empty in the first step, when nothing has moved yet.
  std::shared_ptr<const Pairing> pairing{};  ///< Of the bodies' surfaces, if there is one yet.
};

}  // namespace vhi::detail
