#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "vhi/core/detail/tensors.hpp"
#include "vhi/mesh/detail/geometry.hpp"
#include "vhi/spaces/detail/constant_gradients.hpp"

namespace vhi::detail {

/// The lowest-order virtual element on a polyhedron. Πv has the mean of v at the corners and its
/// mean strain, and the rotation that makes Σ xᵢ × (v − Πv)(xᵢ) vanish.
struct PolyhedralElement {
  PolyhedralElement(const Topology& topology, int cell)
      : x(topology.shape(cell)), centre(x.vertex_mean()), gradients(x.size()) {
    volume = mean_gradients(topology, cell, gradients);
    for (int i = 0; i < x.size(); ++i) add_scaled(spread_, 1, outer(x[i] - centre, x[i] - centre));
    inverse_inertia_ = shifted(spread_, -1, trace(spread_));
    invert_tensor(inverse_inertia_);
  }

  /// The rotation that Π adds to the mean gradient of the function with one value at one corner.
  Point rotation(int corner, const Point& value) const {
    return times(inverse_inertia_,
                 cross(x[corner] - centre - times(spread_, gradients[corner]), value));
  }

  Polynomial project(std::span<const Point> values, int components) const {
    Polynomial result = affine_part(x, gradients, values);
    Point turn = Point::Zero();
    for (int i = 0; i < x.size() && components == 3; ++i) turn += rotation(i, values[i]);
    for (int k = 0; k < 3; ++k) result.coefficients[k + 1] += cross(turn, unit_vector(k));
    return result;
  }

  /// The corner values of (I − Π)v, as a column-major matrix.
  std::vector<double> remainder(int components) const {
    std::vector<double> values;
    values.reserve(static_cast<std::size_t>(components * components) * x.size() * x.size());
    for (int j = 0; j < x.size(); ++j) {
      for (int b = 0; b < components; ++b) {
        const Point turn = components == 3 ? rotation(j, unit_vector(b)) : Point(0, 0, 0);
        for (int i = 0; i < x.size(); ++i) {
          const Point arm = x[i] - centre;
          Point rest = -cross(turn, arm);
          rest[b] += (i == j ? 1 : 0) - 1.0 / x.size() - gradients[j].dot(arm);
          values.insert(values.end(), rest.data(), rest.data() + components);
        }
      }
    }
    return values;
  }

  Shape x;
  Point centre;
  std::vector<Point> gradients;
  double volume = 0;

 private:
  Eigen::Matrix3d spread_ = Eigen::Matrix3d::Zero();  ///< Σ (xᵢ − centre)(xᵢ − centre)ᵀ.
  Eigen::Matrix3d inverse_inertia_;
};

/// In 3D a stiffness is a modulus times a length. This one gives a cube about the stiffness of a
/// finite element's hourglass, and does not let a cell with more corners get stiffer.
inline double stabilising_length(double volume, int corners) {
  return std::cbrt(volume) / corners;
}

}  // namespace vhi::detail
