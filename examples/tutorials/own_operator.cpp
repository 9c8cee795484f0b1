// Your own nonlinear operator, a law from lambdas, and a constraint known only by its projection.
//
//     A(u) = B u + arctan(u), with a B that is not symmetric;   K is the unit ball.

#include <cmath>
#include <iostream>
#include <vhi/vhi.hpp>

/// Without a `jacobian(u)`, the proximal iteration solves the problem.
struct Rotor {
  int size() const { return 2; }
  vhi::Vector apply(const vhi::Vector& u) const {
    return Eigen::Vector2d(2 * u[0] + u[1] + std::atan(u[0]), -u[0] + 2 * u[1] + std::atan(u[1]));
  }
};

struct UnitBall {
  vhi::Vector project(const vhi::Vector& y) const { return y / std::max(1.0, y.norm()); }
};

int main() {
  vhi::Problem problem(Rotor{}, Eigen::Vector2d(5, 1));
  problem.set_constraint(UnitBall{});

  // ψ(z) = |z| + cos z, on the difference of the two unknowns.
  const vhi::ScalarLaw ripple = vhi::custom_law({
      .value = [](double z) { return std::abs(z) + std::cos(z); },
      .derivative = [](double z) { return std::copysign(1.0, z) - std::sin(z); },
      .kinks = {0},
      .nonconvexity = 1,
  });
  problem.add_site(ripple, {.unknowns = {0, 1}, .map = Eigen::RowVector2d(1, -1), .weight = 0.5});

  const vhi::Result result = vhi::solve(problem);
  std::cout << to_string(result.status) << ": u = (" << result.u[0] << ", " << result.u[1] << ")\n";
  return result.converged() ? 0 : 1;
}
