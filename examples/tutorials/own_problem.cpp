// Your own matrix and your own ψ, with no mesh: a string under a weight, over a bed that softens.
//
//     0 ∈ A u − f + Σᵢ h ∂j(uᵢ),   j = ψ + the indicator of z ≤ 0.3.

#include <cmath>
#include <iostream>
#include <vector>
#include <vhi/solvers/solve.hpp>

/// The bed resists with a force that jumps to 4 at first touch, and then decays.
struct CrushableBed {
  double value(double z) const { return z > 0 ? 4 * (1 - std::exp(-z)) : 0; }
  double derivative(double z) const { return z > 0 ? 4 * std::exp(-z) : 0; }
  std::vector<double> kinks() const { return {0}; }
};

int main() {
  const int n = 99;
  const double h = 1.0 / (n + 1);
  vhi::SparseMatrix stiffness(n, n);
  for (int i = 0; i < n; ++i) {
    stiffness.insert(i, i) = 2 / h;
    if (i > 0) stiffness.insert(i, i - 1) = -1 / h;
    if (i + 1 < n) stiffness.insert(i, i + 1) = -1 / h;
  }

  vhi::Problem problem(stiffness, vhi::Vector::Constant(n, 7 * h));
  const vhi::ScalarLaw law = vhi::ScalarLaw(CrushableBed{}) + vhi::unilateral(0.3);
  for (int i = 0; i < n; ++i) problem.add_site(law, {.unknowns = {i}, .weight = h});

  const vhi::Result result = vhi::solve(problem);
  std::cout << to_string(result.status) << ": in the middle u = " << result.u[n / 2]
            << " and the bed's force is " << result.multipliers[n / 2] << '\n';
  return result.converged() ? 0 : 1;
}
