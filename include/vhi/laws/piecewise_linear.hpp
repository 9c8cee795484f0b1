#pragma once

#include <array>
#include <vector>

#include "vhi/laws/scalar_law.hpp"

namespace vhi {

/// The law whose graph ∂j is the polyline through the points (z, force), continued along its end
/// segments. Two points at one z make a jump, upward or downward. j(0) = 0. Beyond a jump at an
/// end, the graph stays level.
///
/// Throws unless there are at least two points, all finite, in ascending order of z, and no three
/// at one z.
ScalarLaw piecewise_linear(const std::vector<std::array<double, 2>>& points);

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/laws/detail/piecewise_linear_impl.hpp"
#endif
