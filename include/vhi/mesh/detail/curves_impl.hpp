#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "vhi/core/detail/finite_value.hpp"
#include "vhi/mesh/curves.hpp"
#include "vhi/mesh/detail/select.hpp"

namespace vhi {

namespace detail {

/// Newton's method along the gradient, which comes from central differences.
inline Point onto_zero_set(const Field& shape, const Point& start) {
  constexpr int most_steps = 50;
  constexpr double difference = 1e-7;
  constexpr double close = 1e-13;
  const auto value = [&](const Point& x) {
    return finite_value(shape, x, 1, "the shape of a curve");
  };
  Point x = start;
  double last_move = infinity;
  double scale = x.norm() > 0 ? x.norm() : 1;
  for (int step = 0; step < most_steps; ++step) {
    Point gradient = Point::Zero();
    for (int a = 0; a < 3; ++a) {
      Point offset = Point::Zero();
      offset[a] = difference * scale;
      gradient[a] = (value(x + offset) - value(x - offset)) / (2 * offset[a]);
    }
    if (value(x) == 0) return x;
    if (gradient.norm() == 0) break;
    const Point move = value(x) / gradient.squaredNorm() * gradient;
    x -= move;
    scale = std::max(scale, move.norm());
    // Near the origin, the rounding of the function's own terms ends the descent sooner.
    const bool stalled = move.norm() <= difference * scale && move.norm() > last_move / 2;
    if (move.norm() <= close * scale || stalled) return x;
    last_move = move.norm();
  }
  fail("the shape of a curve has no zero near ", describe(start));
}

}  // namespace detail

VHI_INLINE CurvedBoundary curve(Selection part, Field shape) {
  return {std::move(part),
          [shape = std::move(shape)](const Point& x) { return detail::onto_zero_set(shape, x); }};
}

VHI_INLINE Mesh curved(const Mesh& mesh, const std::vector<CurvedBoundary>& boundaries) {
  using detail::operator-;
  constexpr double most_miss = 1e-3;  // of an edge's length; files round their coordinates
  detail::Bends bends = detail::topology_of(mesh).bends;
  for (const CurvedBoundary& boundary : boundaries) {
    detail::require(static_cast<bool>(boundary.project), "a curved boundary needs a projection");
    detail::for_facet_edges(mesh, detail::select_facets(mesh, boundary.part), [&](int a, int b) {
      for (const int end : {a, b}) {
        const double miss = (boundary.project(mesh.point(end)) - mesh.point(end)).norm();
        if (!(miss <= most_miss * (mesh.point(a) - mesh.point(b)).norm()))
          detail::fail("the node at ", detail::describe(mesh.point(end)), " of \"",
                       detail::label(boundary.part), "\" misses its curve by ", miss);
      }
      bends.set_middle(mesh.points(), a, b, boundary.project(bends.middle(mesh.points(), a, b)));
    });
  }
  return detail::Access::make<Mesh>(mesh, mesh.points(), std::move(bends));
}

}  // namespace vhi
