#pragma once

#include <cmath>

#include "vhi/core/field.hpp"

namespace vhi::detail {

inline double finite_value(const Field& field, const Point& x, double t, const char* what) {
  const double value = field(x, t);
  if (!std::isfinite(value))
    fail(what, " is ", std::isnan(value) ? "NaN" : "infinite", " at ", describe(x));
  return value;
}

inline Point finite_value(const VectorField& field, const Point& x, double t, const char* what) {
  Point value = field(x, t);
  if (!std::isfinite(value.sum()))
    fail(what, " is ", value.hasNaN() ? "NaN" : "infinite", " at ", describe(x));
  return value;
}

}  // namespace vhi::detail
