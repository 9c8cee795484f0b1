#pragma once

#include "vhi/core/field.hpp"

namespace vhi {

/// The signed distance to the half-space behind a point; the normal points out of it.
Field half_space(const Point& point, const Point& normal);

/// The signed distance to a disc in 2D or a ball in 3D.
Field ball(const Point& centre, double radius);

/// The signed distance to the wall of a circular or spherical hole.
Field cavity(const Point& centre, double radius);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/contact/detail/obstacles_impl.hpp"
#endif
