#pragma once

#include <algorithm>

#include "support/testing.hpp"

namespace support {

/// A beam on a rough floor, often nearly incompressible and with Gauss points. Its pressures are
/// then all but open, which is the hardest case for Coulomb friction.
class RoughBeam {
  Random random_;
  int order_ = random_.integer(1, 2);
  double length_ = random_.log_uniform(2, 40);
  double poisson_ =
      random_.chance(0.5) ? random_.uniform(0, 0.45) : 0.5 - random_.log_uniform(1e-4, 1e-2);
  int cells_ = random_.integer(0, 2);
  bool gauss_ = random_.chance(0.4);

 public:
  explicit RoughBeam(unsigned seed) : random_(seed), body(make_body(seed)) {
    const bool floating = random_.chance(0.3);
    const double pressure = random_.log_uniform(0.02, 1);
    const double shear = floating ? random_.uniform(-0.8, 0.8) * std::min(coefficient, length_ / 2)
                                  : random_.uniform(-0.5, 0.5);
    if (!floating) body.fix("left");
    body.traction("top", [=](const Point&, double t) {
      return Point(shear * pressure * t, -pressure * t, 0);
    });
    body.contact("bottom", {.obstacle = half_space({0, -0.01, 0}, {0, 1, 0}),
                            .friction = coulomb(coefficient),
                            .quadrature = gauss_ ? Quadrature::gauss : Quadrature::nodal});
    load = length_ * pressure * Point(shear, -1, 0);
    steps = random_.chance(0.5) ? 1 : 4;
  }

  double coefficient = random_.log_uniform(0.05, 1.5);
  Elasticity body;
  Point load;  ///< The resultant at the end.
  int steps = 1;

 private:
  Elasticity make_body(unsigned seed) {
    const Material material{.young = 1000, .poisson = poisson_};
    if (cells_ == 0) {
      const int count = random_.integer(40, 90);
      return {Vem(voronoi_mesh(count, {.size = {length_, 1}, .seed = seed}), order_), material};
    }
    const int along = random_.integer(15, 40);
    const int across = random_.integer(2, 4);
    const Mesh mesh = cells_ == 1 ? square_mesh({along, across}, {length_, 1})
                                  : triangle_mesh({along, across}, {length_, 1});
    if (random_.chance(0.3)) return {Vem(mesh, order_), material};
    return {Lagrange(mesh, order_), material};
  }
};

}  // namespace support
