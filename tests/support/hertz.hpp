#pragma once

#include <numbers>

#include "support/testing.hpp"

namespace support {

/// Hertz's theory for a body with E = 1, ν = 0.3 and R = 1 on a rigid plane, in contact over the
/// radius a.
struct Hertz {
  int dimension;
  double a;

  static constexpr double modulus = 1 / 0.91;  ///< E*.

  double force() const {
    return dimension == 2 ? std::numbers::pi * modulus * a * a / 4 : 4 * modulus * a * a * a / 3;
  }
  double peak() const {
    return dimension == 2 ? 2 * force() / (std::numbers::pi * a)
                          : 3 * force() / (2 * std::numbers::pi * a * a);
  }

  /// A half or a quarter of the body, loaded on its top and held up only by the contact.
  Elasticity model(const Mesh& mesh) const {
    Elasticity body = elastic(mesh, {.young = 1, .poisson = 0.3});
    body.fix("left", Axis::x);
    if (dimension == 3) body.fix("front", Axis::y);
    double top = 0;
    for (const int f : detail::select_facets(mesh, "top")) top += mesh.facet_measure(f);
    body.pressure("top", force() / (dimension == 2 ? 2 : 4) / top);
    body.contact("bottom", {.obstacle = half_space({0, 0, 0}, Point::Unit(dimension - 1))});
    return body;
  }

  /// Grades the unit square or cube towards the origin, and lifts its bottom onto the sphere.
  Mesh shape(const Mesh& unit, double grading) const {
    return unit.transformed([&](Point x) {
      for (int k = 0; k < dimension; ++k)
        x[k] = 0.5 * std::sinh(grading * x[k]) / std::sinh(grading);
      return lifted(x);
    });
  }

  /// In 3D such a grading makes very flat cells. This mesh has a core that covers the contact and
  /// is finest at the planes of symmetry, inside shells that grow in all directions alike.
  Mesh nested_cubes() const {
    constexpr int cells = 26;
    constexpr double core = 18.0 / cells;
    constexpr double grading = 1.85;
    const double edge = 1.2 * a;
    return tetrahedron_mesh({cells, cells, cells}).transformed([&](Point x) {
      const double shell = x.maxCoeff();
      if (shell == 0) return x;
      const double size = shell <= core ? edge * std::pow(shell / core, grading)
                                        : edge * std::pow(0.5 / edge, (shell - core) / (1 - core));
      for (int k = 0; k < 3; ++k) x[k] = size * std::pow(x[k] / shell, grading);
      return lifted(x);
    });
  }

  Point lifted(Point x) const {
    double& height = x[dimension - 1];
    height += (1 - 2 * height) * (1 - std::sqrt(1 - x.squaredNorm() + height * height));
    return x;
  }
};

}  // namespace support
