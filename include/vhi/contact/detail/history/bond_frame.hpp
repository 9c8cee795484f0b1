#pragma once

#include <vector>

#include "vhi/contact/detail/geometry/face.hpp"
#include "vhi/contact/detail/history/point_trial.hpp"

namespace vhi::detail {

/// The directions of a bond's site and its offsets, from those of the normal and the friction site.
struct BondFrame {
  BondFrame(const Point& normal, int dimension) : axes(tangents_of(normal, dimension, false)) {
    axes.insert(axes.begin(), normal);
  }

  Point offsets(double closing, const Point& origin, const PointTrial& point) const {
    Point offset(closing, 0, 0);
    for (int r = 1; r < count(axes); ++r) offset[r] = axes[r].dot(origin - point.from().slide);
    return offset;
  }

  Point in_space(const double* multiplier) const {
    Point sum = Point::Zero();
    for (int r = 0; r < count(axes); ++r) sum += multiplier[r] * axes[r];
    return sum;
  }

  std::vector<Point> axes;
};

/// As `PointTrial::read`. `bond_multiplier` has the rows of the bond's site, or is null.
inline void read_history(const PointTrial& trial, ContactPoint& point, const Point& origin,
                         const double* bond_multiplier, int dimension, PointOutcomes& outcomes) {
  const Point bond = bond_multiplier == nullptr
                         ? Point(0, 0, 0)
                         : BondFrame(point.normal, dimension).in_space(bond_multiplier);
  outcomes.set(trial, trial.read(point, origin, bond));
}

}  // namespace vhi::detail
