#pragma once

#include "vhi/mesh/detail/locator.hpp"
#include "vhi/spaces/detail/mapped_space.hpp"

namespace vhi::detail {

/// The cell of a space that holds a point, or -1.
inline int find_cell(const AnySpace& space, const Locator& locator, const Point& x) {
  const MappedSpace* mapped = space.mapped();
  if (mapped == nullptr) return locator.find(x);
  return locator.find(x, [&](int cell, const Point& at) {
    return mapped->outside(cell, mapped->locate(cell, at));
  });
}

}  // namespace vhi::detail
