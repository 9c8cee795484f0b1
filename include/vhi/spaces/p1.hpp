#pragma once

#include <array>
#include <span>
#include <utility>

#include "vhi/spaces/quadrature.hpp"
#include "vhi/spaces/space.hpp"

namespace vhi {
namespace detail {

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
  gradients[0] = -(gradients[1] + gradients[2] + gradients[3]);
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

}  // namespace detail

/// Continuous, piecewise linear finite elements on triangles or tetrahedra.
class P1 {
 public:
  explicit P1(Mesh mesh)
      : mesh_(std::move(mesh)), rule_(detail::simplex_rule(mesh_.dimension(), 2)) {
    detail::require(
        mesh_.is_simplicial(),
        "P1 finite elements need triangles or tetrahedra; other polygons need virtual elements");
  }

  const Mesh& mesh() const { return mesh_; }
  int order() const { return 1; }
  int size() const { return mesh_.node_count(); }
  const Point& position(int node) const { return mesh_.point(node); }
  std::span<const int> cell_nodes(int cell) const { return mesh_.cell(cell); }
  std::span<const int> facet_nodes(int facet) const { return mesh_.facet(facet); }

  void stiffness(int cell, const Form& form, std::span<double> matrix) const {
    const detail::Shape x = mesh_.topology().shape(cell);
    std::array<Point, 4> gradients;
    const double measure = detail::mean_gradients(x, gradients);
    detail::constant_gradient_stiffness(x.dimension, std::span(gradients).first(x.size()), measure,
                                        form, matrix.data());
  }

  void load(int cell, const VectorField& f, std::span<Point> values) const {
    const detail::Shape x = mesh_.topology().shape(cell);
    const double measure = x.signed_measure();
    if (f.is_constant()) {
      std::ranges::fill(values, Point(f(x[0]) * (measure / x.size())));
      return;
    }
    std::ranges::fill(values, Point(Point::Zero()));
    int q = 0;
    detail::integrate(x, rule_, [&](const Point& point, double weight) {
      const Point force = weight * f(point);
      for (int i = 0; i < x.size(); ++i) values[i] += rule_[q].at[i] * force;
      ++q;
    });
  }

  Polynomial polynomial(int cell, const Form& /*form*/, std::span<const Point> values) const {
    const detail::Shape x = mesh_.topology().shape(cell);
    std::array<Point, 4> gradients;
    detail::mean_gradients(x, gradients);
    return detail::affine_part(x, gradients, values);
  }

 private:
  Mesh mesh_;
  detail::Rule rule_;
};

}  // namespace vhi
