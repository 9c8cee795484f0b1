#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "vhi/spaces/detail/constant_gradients.hpp"
#include "vhi/spaces/detail/quadrature.hpp"
#include "vhi/spaces/p1.hpp"

namespace vhi {

VHI_INLINE P1::P1(Mesh mesh)
    : mesh_(std::move(mesh)), rule_(detail::simplex_rule(mesh_.dimension(), 2)) {
  detail::require(mesh_.is_simplicial(),
                  "P1 finite elements need triangles or tetrahedra; other cells take Lagrange or "
                  "virtual elements");
}

VHI_INLINE void P1::stiffness(int cell, const Form& form, std::span<double> matrix) const {
  const detail::Shape x = detail::topology_of(mesh_).shape(cell);
  std::array<Point, 4> gradients;
  const double measure = detail::mean_gradients(x, gradients);
  detail::constant_gradient_stiffness(x.dimension, std::span(gradients).first(x.size()), measure,
                                      form, matrix.data());
}

VHI_INLINE void P1::load(int cell, const VectorField& f, std::span<Point> values) const {
  using detail::operator*, detail::operator+=;
  const detail::Shape x = detail::topology_of(mesh_).shape(cell);
  const double measure = x.signed_measure();
  if (f.is_constant()) {
    std::ranges::fill(values, f(x[0]) * (measure / x.size()));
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

VHI_INLINE Polynomial P1::polynomial(int cell, const Form& /*form*/,
                                     std::span<const Point> values) const {
  const detail::Shape x = detail::topology_of(mesh_).shape(cell);
  std::array<Point, 4> gradients;
  detail::mean_gradients(x, gradients);
  return detail::affine_part(x, gradients, values);
}

}  // namespace vhi
