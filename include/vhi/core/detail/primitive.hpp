#pragma once

#include "vhi/core/types.hpp"

namespace vhi::detail {

/// A plane or a sphere, of which a field is the signed distance.
struct Primitive {
  Point point;        ///< On the plane, or the centre.
  Point normal;       ///< The plane's, of length 1. Zero for a sphere.
  double radius = 0;  ///< Negative if the field is positive inside.
};

}  // namespace vhi::detail
