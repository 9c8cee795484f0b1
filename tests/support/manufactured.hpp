#pragma once

#include <Eigen/Geometry>
#include <array>
#include <cmath>

#include "support/testing.hpp"

namespace support {

/// A number with its gradient.
struct Dual {
  Dual(double number = 0) : value(number) {}

  friend Dual operator+(const Dual& a, const Dual& b) {
    return chain(a.value + b.value, 1, a, 1, b);
  }
  friend Dual operator-(const Dual& a, const Dual& b) {
    return chain(a.value - b.value, 1, a, -1, b);
  }
  friend Dual operator*(const Dual& a, const Dual& b) {
    return chain(a.value * b.value, b.value, a, a.value, b);
  }
  friend Dual operator/(const Dual& a, double b) { return chain(a.value / b, 1 / b, a); }
  friend Dual sin(const Dual& a) { return chain(std::sin(a.value), std::cos(a.value), a); }
  friend Dual cos(const Dual& a) { return chain(std::cos(a.value), -std::sin(a.value), a); }
  friend Dual exp(const Dual& a) {
    const double power = std::exp(a.value);
    return chain(power, power, a);
  }

  /// A function of a and b, from its value and its two partial derivatives.
  static Dual chain(Dual f, double by_a, const Dual& a, double by_b, const Dual& b) {
    f.slope = {by_a * a.slope[0] + by_b * b.slope[0], by_a * a.slope[1] + by_b * b.slope[1],
               by_a * a.slope[2] + by_b * b.slope[2]};
    return f;
  }

  static Dual chain(double f, double by_a, const Dual& a) { return chain(f, by_a, a, 0, a); }

  double value;
  std::array<double, 3> slope{};
};

/// A contact problem on the unit square or cube with a known solution.
///
/// Along the bottom, the solution is open for x < 1/8, rests in the law's jump up to 3/8, climbs
/// through its falling branch up to 3/4, and then lies on the rigid limit. It sticks for
/// 3/8 < x < 5/8 and slips either way outside. A traction on the bottom makes up the difference
/// between its stress and the chosen multipliers.
struct Manufactured {
  int problem =
      1;  ///< The paper's: 1 compliance and Tresca, 2 bilateral and weakening, 3 as 1 with a limit.
  int dimension = 2;
  Material material{.young = 10, .poisson = 0.3};
  std::function<Tensor(const Tensor&)> stress = [](const Tensor& e) -> Tensor {
    return 10 / 1.3 * (e + 0.75 * e.trace() * Tensor::Identity());
  };
  Tensor rotation = Tensor::Identity();
  Quadrature quadrature = Quadrature::nodal;
  double peak = 0.02;  ///< The penetrations at which the law's falling branch begins and ends.
  double trough = 0.06;

  static constexpr double gap = 0.1;
  static constexpr double bound = 0.3;

  Point value(const Point& x) const {
    const auto u = formula(unrotated(x));
    return rotation * Point(u[0].value, u[1].value, u[2].value);
  }

  Tensor gradient(const Point& x) const {
    Tensor g = Tensor::Zero();
    const auto u = formula(unrotated(x));
    for (int k = 0; k < dimension; ++k) {
      for (int a = 0; a < 3; ++a) g(a, k) = u[a].slope[k];
    }
    return rotation * g * rotation.transpose();
  }

  Elasticity model(const Mesh& unit, int order = 1) const {
    return loaded(elastic(unit.transformed([&](const Point& x) -> Point { return rotation * x; }),
                          material, order));
  }

  /// The body must be the unit box, with the rotation and the material.
  Elasticity loaded(Elasticity body) const {
    body.fix("top", [*this](const Point& x) { return value(x); });
    body.body_force([*this](const Point& x) {
      Point force = Point::Zero();
      for (int k = 0; k < dimension; ++k)
        force -=
            (stress_at(x + 1e-6 * Point::Unit(k)) - stress_at(x - 1e-6 * Point::Unit(k))).col(k) /
            2e-6;
      return force;
    });
    for (const Group& side : body.mesh().groups()) {
      body.traction(side.name,
                    [*this, n = body.mesh().facet_normal(side.members[0])](
                        const Point& x) -> Point { return stress_at(x) * n; });
    }
    body.traction("bottom", [*this](const Point& x) -> Point {
      return rotation * multiplier(rotation.transpose() * x);
    });
    Contact contact{
        .compliance = piecewise_linear(
            {{-1, 0}, {0, 0}, {0, 0.5}, {peak, 0.6}, {trough, 0.44}, {trough + 0.1, 1.44}}),
        .friction = tresca(bound)};
    if (problem == 2)
      contact = {.bilateral = true, .friction = slip_weakening(bound, 0.6 * bound, 10)};
    if (problem == 3) contact.gap = gap;
    contact.quadrature = quadrature;
    body.contact("bottom", contact);
    return body;
  }

  Comparison errors(const Solution& solution) const {
    return compare(
        solution, [&](const Point& x) { return value(x); },
        [&](const Point& x) { return gradient(x); });
  }

 private:
  std::array<Dual, 3> unrotated(const Point& x) const {
    const Point p = rotation.transpose() * x;
    std::array<Dual, 3> out{p[0], p[1], p[2]};
    for (int axis = 0; axis < 3; ++axis) out[axis].slope[axis] = 1;
    return out;
  }

  static Dual square_beyond(Dual x) { return x.value > 0 ? x * x : 0; }

  Dual penetration(Dual x) const {
    const Dual s = x.value > 0.75 ? 1 : x.value > 0.375 ? (x - 0.375) / 0.375 : 0;
    return problem == 2 ? 0 : gap * s * s * (3.0 - 2.0 * s) - square_beyond(0.125 - x);
  }

  static Dual slip(Dual x) { return 0.5 * (square_beyond(x - 0.625) - square_beyond(0.375 - x)); }

  std::array<Dual, 3> formula(const std::array<Dual, 3>& p) const {
    const Dual height = p[dimension - 1];
    const Dual angle = dimension == 3 ? p[1] : 0;
    const Dual sliding = cos(height) * slip(p[0]);
    std::array<Dual, 3> u{sliding * cos(angle) + 0.1 * sin(2.0 * height) * cos(p[0]),
                          sliding * sin(angle), 0};
    u[dimension - 1] =
        0.1 * sin(height) * sin(3.0 * p[0] + angle) - exp(0.0 - height) * penetration(p[0]);
    return u;
  }

  Tensor stress_at(const Point& x) const {
    const Tensor g = gradient(x);
    return stress((g + g.transpose()) / 2);
  }

  /// λ_ν ν + λ_τ, with λ ∈ ∂j(u).
  Point multiplier(const Point& p) const {
    const double x = p.x();
    const double z = penetration(x).value;
    double pressure = z > trough ? 0.44 + 10 * (z - trough)
                      : z > peak ? 0.6 - 0.16 * (z - peak) / (trough - peak)
                      : z > 0    ? 0.5 + 0.1 * z / peak
                                 : std::clamp(2 * (x - 0.125), 0.0, 0.5);
    if (problem == 3) pressure += 4 * std::max(0.0, x - 0.75);
    const double friction =
        std::clamp(8 * (x - 0.5), -1.0, 1.0) * bound *
        (problem == 2 ? 0.6 + 0.4 * std::exp(-10 * std::abs(slip(x).value)) : 1);
    const double angle = dimension == 3 ? p.y() : 0;
    return friction * Point(std::cos(angle), std::sin(angle), 0) -
           pressure * Point::Unit(dimension - 1);
  }
};

}  // namespace support
