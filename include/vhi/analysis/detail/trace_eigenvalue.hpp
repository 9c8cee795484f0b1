#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/laws/detail/graph.hpp"
#include "vhi/laws/scalar_law.hpp"
#include "vhi/solvers/detail/newton/newton.hpp"

namespace vhi::detail {

inline bool is_equality(const Sites& sites, int site) {
  const auto* graph = graph_of(sites.laws[sites.law[site]]);
  return graph != nullptr && graph->lower() == graph->upper();
}

/// Solves B v = g among the v that the problem's bilateral sites allow.
class ConstrainedInverse {
 public:
  ConstrainedInverse(const ProblemData& problem, const Tangent& b)
      : problem_{linear_operator(b), problem.load, problem.structure, equalities(problem)} {}

  Vector operator()(const Vector& g) {
    problem_.load = g;
    const Result result = solver_.solve(problem_, {.tolerance = 1e-11});
    require(result.converged(), "the uniqueness check failed: ", result.message);
    return result.u;
  }

  /// The response to an irregular load, in which the softest modes prevail. Empty if there is none.
  Vector soft_mode(const Vector& diagonal) {
    Vector g(diagonal.size());
    for (int i = 0; i < g.size(); ++i)
      g[i] = std::sqrt(diagonal[i]) * (0.5 + std::sin(1.0 * i * i));
    constexpr double tolerance = 1e-8;
    constexpr int most_iterations = 20;
    constexpr double rounding_errors = 100;
    problem_.load = g;
    Result result =
        solver_.solve(problem_, {.tolerance = tolerance, .max_iterations = most_iterations});
    // In a slender body, the rounding of Bv is all that is left of the residual.
    const double blur = epsilon * std::sqrt(dot(diagonal, result.u.cwiseAbs2()) / count(g));
    const bool solved = result.converged() || (result.status == Status::iteration_limit &&
                                               result.residual.max() < rounding_errors * blur);
    return solved ? std::move(result.u) : Vector();
  }

 private:
  static Sites equalities(const ProblemData& problem) {
    const Sites& all = problem.sites;
    const Law zero = bilateral();
    Sites kept;
    for (int i = 0; i < all.size(); ++i) {
      if (!is_equality(all, i)) continue;
      const int begin = all.start[all.first_row[i]];
      const int size = all.start[all.first_row[i] + 1] - begin;
      Site site{{all.unknown.data() + begin, all.unknown.data() + begin + size},
                Matrix(1, size),
                all.weight[i]};
      std::copy_n(all.coefficient.data() + begin, size, site.map.data());
      kept.add(zero, site, problem.op.size);
    }
    return kept;
  }

  ProblemData problem_;
  LinearContext context_;
  RepeatedNewton solver_{context_};
};

/// The largest eigenvalue of a symmetric tridiagonal matrix, by bisection on Sturm's sequence.
inline double largest_eigenvalue(const std::vector<double>& diagonal,
                                 const std::vector<double>& beside) {
  double low = 0;
  double high = 0;
  for (const double entry : diagonal) high += entry;  // the matrix is positive semidefinite
  for (int pass = 0; pass < 64; ++pass) {
    const double middle = (low + high) / 2;
    double pivot = middle - diagonal[0];
    for (int k = 1; k < count(diagonal) && pivot > 0; ++k)
      pivot = middle - diagonal[k] - beside[k - 1] * beside[k - 1] / pivot;
    (pivot > 0 ? high : low) = middle;
  }
  return high;
}

/// max Σ factorᵢ wᵢ |γᵢv|² / vᵀBv, by Lanczos' method on the values at the sites. Infinite if that
/// does not converge, because an estimate from below would prove nothing.
inline double trace_ratio(const Sites& sites, const Vector& factor, int unknowns,
                          ConstrainedInverse& inverse) {
  Vector root(sites.rows());
  Vector q(sites.rows());
  for (int i = 0; i < sites.size(); ++i) {
    for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
      root[r] = std::sqrt(factor[i] * sites.weight[i]);
      q[r] = root[r] * (1 + std::sin(1.0 * r * r));  // irregular, so that no symmetry hides a mode
    }
  }
  std::vector<Vector> basis;
  std::vector<double> diagonal;
  std::vector<double> beside;
  double largest = 0;
  constexpr int most_vectors = 300;
  for (int calm = 0; calm < 2 && norm(q) > 1e-10 * largest;) {
    if (count(basis) == most_vectors) return infinity;
    if (!basis.empty()) beside.push_back(norm(q));
    basis.emplace_back(q / norm(q));
    Vector force = Vector::Zero(unknowns);
    for (int r = 0; r < sites.rows(); ++r) sites.spread(r, root[r] * basis.back()[r], force);
    const Vector v = inverse(force);
    for (int r = 0; r < sites.rows(); ++r) q[r] = root[r] * sites.trace(r, v);
    diagonal.push_back(dot(q, basis.back()));
    for (int pass = 0; pass < 2; ++pass) {
      for (const Vector& earlier : basis) q -= dot(q, earlier) * earlier;
    }
    const double before = std::exchange(largest, largest_eigenvalue(diagonal, beside));
    calm = largest - before <= 1e-12 * largest ? calm + 1 : 0;
  }
  return largest;
}

}  // namespace vhi::detail
