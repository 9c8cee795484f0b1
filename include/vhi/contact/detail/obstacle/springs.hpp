#pragma once

#include <cmath>

#include "vhi/contact/detail/obstacle/contact_sites.hpp"
#include "vhi/laws/piecewise_linear.hpp"

namespace vhi::detail {

/// A force p on a face of curvature κ has the stiffness pκ along it, which the plane lacks.
/// Springs to the present position supply it: on a concave face that makes the passes Newton's
/// method. On a convex one it is negative, and a positive one keeps a floating body from running
/// off. The springs carry no force once the passes have converged. `tether` is a further
/// stiffness in all directions.
inline void add_springs(const ContactGeometry& geometry, const Prescribed& prescribed,
                        bool floating, double tether, int pass, Sites& sites) {
  static const ScalarLaw spring = piecewise_linear({{0, 0}, {1, 1}});

  for (int k = 0; k < count(geometry.touches); ++k) {
    const ContactGeometry::Touch& touch = geometry.touches[k];
    if (geometry.obstacle(touch.at.zone) == nullptr) continue;
    TracePoint point = touch.at.trace;
    int slot = ContactKeys::first_spring +
               pass % 2 * ContactKeys::springs_per_pass;  // so that none inherits a force
    const auto add = [&](const Point& direction, double stiffness) {
      if (!(stiffness > 0)) return;
      point.weight = stiffness;
      Site site =
          make_site(point, {&direction, 1}, {direction.dot(touch.position - point.position), 0, 0},
                    geometry.dimension, prescribed);
      site.key = ContactKeys::of(k, slot++);
      sites.add(spring, site, count(prescribed.fixed));
    };
    for (const Face& face : touch.faces) {
      for (int a = 0; a < 2 && !face.provisional; ++a) {
        const double stiffness = -face.force * face.curvature[a];
        add(face.axes[a], floating ? std::abs(stiffness) : stiffness);
      }
    }
    for (int a = 0; a < geometry.dimension; ++a)
      add(unit_vector(a), tether / count(geometry.touches));
  }
}

}  // namespace vhi::detail
