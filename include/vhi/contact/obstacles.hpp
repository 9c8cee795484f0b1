#pragma once

#include "vhi/core/field.hpp"

namespace vhi {

/// The signed distance to the half-space behind a point; the normal points out of it. The normal
/// may have any length; throws if it is zero.
Field half_space(const Point& point, const Point& normal);

/// The signed distance to a disc in 2D or a ball in 3D. Throws unless the radius is positive.
Field ball(const Point& centre, double radius);

/// The signed distance to the wall of a circular or spherical hole. It is positive in the hole.
/// Throws unless the radius is positive.
Field cavity(const Point& centre, double radius);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/contact/detail/obstacles_impl.hpp"
#endif
