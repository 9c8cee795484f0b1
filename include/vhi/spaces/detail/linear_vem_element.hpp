#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "vhi/spaces/detail/constant_gradients.hpp"

namespace vhi::detail {

/// The rotation that the paper's Π adds to the mean gradient of v, so that Σ xᵢ × (v − Πv)(xᵢ) = 0.
/// It is Σ rotationᵢ·vᵢ.
inline void rotation_weights(const Shape& x, const Point& centre, std::span<const Point> gradients,
                             std::span<Point> rotation) {
  std::array<double, 3> inertia{};
  for (int i = 0; i < x.size(); ++i) {
    const Point d = x[i] - centre;
    inertia[0] += d.x() * d.x();
    inertia[1] += d.x() * d.y();
    inertia[2] += d.y() * d.y();
  }
  for (int i = 0; i < x.size(); ++i) {
    const Point& g = gradients[i];
    const Point missed =
        x[i] - centre -
        Point(inertia[0] * g.x() + inertia[1] * g.y(), inertia[1] * g.x() + inertia[2] * g.y(), 0);
    rotation[i] = Point(-missed.y(), missed.x(), 0) / (inertia[0] + inertia[2]);
  }
}

/// The lowest-order element in closed form.
struct LinearVirtualElement {
  void compute(const Shape& x) {
    gradients.resize(x.size());
    rotation.resize(x.size());
    area = mean_gradients(x, gradients);
    centre = x.vertex_mean();
    rotation_weights(x, centre, gradients, rotation);
  }

  /// The corner values of (I − Π)v, as a column-major matrix.
  std::span<const double> remainder(const Shape& x, int m) {
    values.resize(static_cast<std::size_t>(m * m) * x.size() * x.size());
    double* out = values.data();
    for (int j = 0; j < x.size(); ++j) {
      for (int b = 0; b < m; ++b) {
        for (int i = 0; i < x.size(); ++i) {
          const double dx = x[i].x() - centre.x();
          const double dy = x[i].y() - centre.y();
          const double own =
              (i == j ? 1 : 0) - 1.0 / x.size() - gradients[j].x() * dx - gradients[j].y() * dy;
          if (m == 1) {
            *out++ = own;
          } else {
            *out++ = (b == 0 ? own : 0) + dy * rotation[j][b];
            *out++ = (b == 1 ? own : 0) - dx * rotation[j][b];
          }
        }
      }
    }
    return values;
  }

  double area = 0;
  Point centre = Point::Zero();
  std::vector<Point> gradients;
  std::vector<Point> rotation;
  std::vector<double> values;
};

/// Valid until the thread's next call.
inline LinearVirtualElement& linear_element(const Shape& x) {
  thread_local LinearVirtualElement element;  // keeps its storage from cell to cell
  element.compute(x);
  return element;
}

}  // namespace vhi::detail
