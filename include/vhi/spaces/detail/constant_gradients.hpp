#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "vhi/spaces/space.hpp"

namespace vhi::detail {

/// The mean over a cell of each shape function's gradient, ∮ φᵢ n / |T|. Returns |T|.
inline double mean_gradients(const Shape& x, std::span<Point> gradients) {
  const double measure = x.signed_measure();
  if (x.dimension == 2) {
    const double factor = 1 / (2 * measure);
    for (int i = 0; i < x.size(); ++i) {
      const Point& before = x[i + x.size() - 1];
      gradients[i] = {factor * (x[i + 1].y() - before.y()), factor * (before.x() - x[i + 1].x()),
                      0};
    }
    return measure;
  }
  const std::array<Point, 3> edge{x[1] - x[0], x[2] - x[0], x[3] - x[0]};
  for (int i = 0; i < 3; ++i)
    gradients[i + 1] = cross(edge[(i + 1) % 3], edge[(i + 2) % 3]) * (1 / (6 * measure));
  for (int a = 0; a < 3; ++a)
    gradients[0][a] = -(gradients[1][a] + gradients[2][a] + gradients[3][a]);
  return measure;
}

template <int Components, int Dimension>
void constant_gradient_stiffness(std::span<const Point> gradients, double measure, const Form& form,
                                 double* matrix) {
  constexpr int size = Components * Dimension;
  for (const Point& trial : gradients) {
    for (int b = 0; b < Components; ++b) {
      std::array<double, size> flux{};
      for (int l = 0; l < Dimension; ++l) {
        for (int e = 0; e < size; ++e)
          flux[e] += measure * trial[l] * form.tensor(e, b * Dimension + l);
      }
      for (const Point& test : gradients) {
        for (int a = 0; a < Components; ++a) {
          double sum = 0;
          for (int k = 0; k < Dimension; ++k) sum += test[k] * flux[a * Dimension + k];
          *matrix++ = sum;
        }
      }
    }
  }
}

/// |T| ∇φᵢ : C ∇φⱼ for constant gradients.
inline void constant_gradient_stiffness(int dimension, std::span<const Point> gradients,
                                        double measure, const Form& form, double* matrix) {
  const auto kernel =
      form.components == 1
          ? (dimension == 2 ? constant_gradient_stiffness<1, 2> : constant_gradient_stiffness<1, 3>)
          : (dimension == 2 ? constant_gradient_stiffness<2, 2>
                            : constant_gradient_stiffness<3, 3>);
  kernel(gradients, measure, form, matrix);
}

/// The affine function with the mean of the values at the mean of the corners, and the mean
/// gradient.
inline Polynomial affine_part(const Shape& x, std::span<const Point> gradients,
                              std::span<const Point> values) {
  Polynomial result{.centre = x.vertex_mean()};
  result.coefficients.fill(Point::Zero());
  for (int i = 0; i < x.size(); ++i) {
    result.coefficients[0] += values[i] / x.size();
    for (int k = 0; k < 3; ++k) result.coefficients[k + 1] += gradients[i][k] * values[i];
  }
  return result;
}

/// The same as `mean_gradients` for any cell. On a face, a function is linear between each edge and
/// the mean of the corners, where it has the mean of their values.
inline double mean_gradients(const Topology& topology, int cell, std::span<Point> gradients) {
  const Shape x = topology.shape(cell);
  if (x.dimension == 2 || x.size() == 4) return mean_gradients(x, gradients);
  const double volume = topology.measure(cell);
  std::ranges::fill(gradients, Point(0, 0, 0));
  for (int side = 0; side < topology.side_count(cell); ++side) {
    const Ring ring = topology.corners({cell, side});
    const Shape face{3, topology.points, ring};
    const Point centre = face.vertex_mean();
    const Point share = topology.area_vector(ring) / (3 * face.size());
    for (int k = 0; k < face.size(); ++k) {
      const Point beside = cross(face[k] - centre, face[k + 1] - face[k + face.size() - 1]) / 6;
      gradients[std::ranges::find(x.nodes, ring[k]) - x.nodes.begin()] += (share + beside) / volume;
    }
  }
  return volume;
}

}  // namespace vhi::detail
