#pragma once

// A membrane over the unit hemisphere, on the square (−2, 2)², as functions of the radius.

#include <algorithm>
#include <cmath>

namespace hemisphere {

inline constexpr double contact_radius = 0.697965148223374;
inline constexpr double strength = 0.680259411891719;

inline double exact_at(double r) {
  return r < contact_radius ? std::sqrt(1 - r * r) : 0.471519893402112 - strength * std::log(r);
}

/// Beyond r = 0.9 it goes on along its tangent, far below the membrane.
inline double obstacle_at(double r) {
  const double touch = std::min(r, 0.9);
  return (1 - touch * r) / std::sqrt(1 - touch * touch);
}

}  // namespace hemisphere
