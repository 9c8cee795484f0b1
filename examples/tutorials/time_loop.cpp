// A method of your own on top of the library: the heat equation by backward Euler, in a rod whose
// ends are kept at zero and which a thermostat keeps below a falling limit.
//
//     0 ∈ M (u − u⁻)/k + K u + Σᵢ wᵢ ∂j(uᵢ − limit),   j the indicator of z ≤ 0.
//
// The matrix is the same in every step, so the solver sets up once.

#include <cmath>
#include <iostream>
#include <numbers>
#include <vhi/vhi.hpp>

int main() {
  vhi::Diffusion rod(vhi::P1(vhi::triangle_mesh({64, 2}, {1, 0.03})));
  rod.fix(vhi::on({"left", "right"}));

  // `pick` takes the free unknowns out of all.
  const std::vector<int> free = rod.free_unknowns();
  const int n = static_cast<int>(free.size());
  vhi::SparseMatrix pick(n, rod.mesh().node_count());
  vhi::Vector u(n);
  for (int i = 0; i < n; ++i) {
    pick.insert(i, free[i]) = 1;
    u[i] = std::sin(std::numbers::pi * rod.mesh().point(free[i]).x());
  }
  const vhi::SparseMatrix mass = pick * rod.mass() * pick.transpose();
  const vhi::SparseMatrix stiffness = pick * rod.stiffness() * pick.transpose();

  const double k = 1e-3;
  vhi::Problem problem(mass / k + stiffness, vhi::Vector::Zero(n));
  for (int i = 0; i < n; ++i) problem.add_site(vhi::unilateral(), {.unknowns = {i}});

  vhi::Solver solver;
  for (int step = 1; step <= 100; ++step) {
    const double limit = 2 - 18 * step * k;
    problem.set_load(mass * u / k);
    for (int i = 0; i < n; ++i) problem.set_offset(i, vhi::SiteVector::Constant(1, limit));
    const vhi::Result result = solver.solve(problem);
    if (!result.converged()) return 1;
    u = result.u;
    if (step % 50 == 0) std::cout << "t = " << step * k << ": the peak is " << u.maxCoeff() << '\n';
  }
  std::cout << "set-ups: " << solver.setups() << '\n';
  return 0;
}
