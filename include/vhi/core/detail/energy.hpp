#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "vhi/core/detail/problem_data.hpp"

namespace vhi::detail {

/// A constraint counts as met within this share of the largest displacement. That is a hundred
/// times the default tolerance, so a solution has a finite energy.
inline constexpr double constraint_slack = 1e-8;

/// Σ w j(γu − offset).
inline double site_energy(const Sites& sites, const Vector& u) {
  require(!sites.coupled, "the problem has no energy: Coulomb friction depends on the solution");
  const double reach = largest(u);
  double sum = 0;
  for (int i = 0; i < sites.size(); ++i) {
    std::array<double, 3> z{};
    double size = 0;
    for (int a = 0; a < sites.rows(i); ++a) {
      const int r = sites.first_row[i] + a;
      z[a] = sites.trace(r, u) - sites.offset[r];
      size = std::max(size, reach * std::sqrt(sites.squared_norm(r)) + std::abs(sites.offset[r]));
    }
    const double value = sites.model(i).value(sites.rows(i), z.data(), constraint_slack * size);
    require(!std::isnan(value), "the law of site ", i,
            " has no value; a convex function needs a member value(z) for the energy");
    sum += sites.weight[i] * value;
  }
  return sum;
}

inline double energy(const ProblemData& problem, const Vector& u) {
  require(problem.op.linear && problem.op.tangent(u).symmetric,
          "the energy is known only if A is a symmetric matrix");
  require(all_finite(u), "u holds NaN or infinity");
  Vector force;
  problem.op.apply(u, force);
  double global = 0;
  for (const ConvexTerm& term : problem.globals)
    global += term.value(u, constraint_slack * largest(u));
  require(!std::isnan(global), "Φ needs a member value(u) for the energy");
  return dot(force, u) / 2 - dot(problem.load, u) + global + site_energy(problem.sites, u);
}

}  // namespace vhi::detail
