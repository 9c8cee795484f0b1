#pragma once

#include <limits>

#include "vhi/detail/config.hpp"

namespace vhi::detail {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// A container's size as the 32-bit index that the library uses throughout.
template <class Container>
int count(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace vhi::detail
