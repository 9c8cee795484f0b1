#pragma once

// Problems whose sites chain all nodes together, and a check of their solutions.

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>
#include <vhi/vhi.hpp>

namespace benchmark {

inline vhi::Problem denoising(const vhi::Vector& data) {
  vhi::SparseMatrix identity(data.size(), data.size());
  identity.setIdentity();
  return {identity, data};
}

inline double noise(int k) {
  return 0.3 * std::sin(1.0 * k * k);
}

/// A noisy wave of n values, with a law on each difference.
inline vhi::Problem signal(int n, const vhi::Law& law) {
  vhi::Vector data(n);
  for (int k = 0; k < n; ++k) data[k] = std::sin(6.0 * k / n) + noise(k);
  vhi::Problem problem = denoising(data);
  for (int k = 0; k + 1 < n; ++k) problem.add_site(law, {{k, k + 1}, vhi::Matrix{{-1, 1}}});
  return problem;
}

/// A noisy disc of n × n pixels, with a law on each gradient.
inline vhi::Problem image(int n, const vhi::Law& law) {
  vhi::Vector data(n * n);
  for (int k = 0; k < n * n; ++k) {
    const int row = k / n;
    data[k] = (std::hypot(k % n - n / 2.0, row - n / 2.0) < 0.3 * n ? 1 : 0) + noise(k);
  }
  vhi::Problem problem = denoising(data);
  for (int k = 0; k < n * (n - 1); ++k) {
    if (k % n < n - 1)
      problem.add_site(law, {{k, k + 1, k + n}, vhi::Matrix{{-1, 1, 0}, {-1, 0, 1}}});
  }
  return problem;
}

/// The unit disc, from a mesh of the unit square.
inline vhi::Mesh disc(const vhi::Mesh& square) {
  return square.transformed([](const vhi::Point& unit) {
    const double x = 2 * unit.x() - 1;
    const double y = 2 * unit.y() - 1;
    return vhi::Point(x * std::sqrt(1 - y * y / 2), y * std::sqrt(1 - x * x / 2), 0);
  });
}

/// Flow with the yield stress 1 and the source 4. In the unit disc, the plug's speed is 1/4.
template <vhi::DiscreteSpace Space>
vhi::Diffusion pipe(const Space& space) {
  vhi::Diffusion model(space);
  model.fix({});
  model.source(4);
  model.gradient_law(vhi::tresca(1));
  return model;
}

/// The energy above its dual bound, over the energy, if each law is `bound` |z| without an offset.
inline double duality_gap(const vhi::Problem& problem, const vhi::Result& result, double bound) {
  vhi::Vector force = problem.load();
  for (int i = 0; i < problem.site_count(); ++i) {
    const vhi::Site site = problem.site(i);
    const vhi::SiteVector multiplier = problem.at_site(i, result.multipliers);
    const double weight = site.weight * bound / std::max(bound, multiplier.norm());
    for (int c = 0; c < site.map.cols(); ++c) {
      for (int r = 0; r < site.map.rows(); ++r)
        force[site.unknowns[c]] -= weight * site.map(r, c) * multiplier[r];
    }
  }
  const Eigen::SimplicialLDLT<vhi::SparseMatrix> factors(problem.jacobian(result.u));
  const vhi::Vector response = factors.solve(force);
  const double energy = problem.energy(result.u);
  return (energy + force.dot(response) / 2) / std::abs(energy);
}

}  // namespace benchmark
