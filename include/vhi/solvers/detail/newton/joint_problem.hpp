#pragma once

#include <algorithm>
#include <utility>

#include "vhi/core/detail/problem_data.hpp"
#include "vhi/laws/piecewise_linear.hpp"
#include "vhi/solvers/detail/newton/newton.hpp"

namespace vhi::detail {

/// The same problem with its Φ and K as joint sites. It refers to the given one.
inline ProblemData with_joints(const ProblemData& problem) {
  const int size = problem.op.size;
  ProblemData joined{problem.op,    problem.load, problem.structure,
                     problem.sites, {},           problem.applied_load};
  joined.prescribed = problem.prescribed;
  const Law stand_in = bounds(-infinity, infinity);
  Site site{.unknowns = {0}};
  for (const ConvexTerm& term : problem.globals) {
    joined.sites.joints.push_back({&term, joined.sites.size(), size});
    joined.sites.reserve(size, 1);
    for (site.unknowns[0] = 0; site.unknowns[0] < size; ++site.unknowns[0])
      joined.sites.add(stand_in, site, size);
  }
  return joined;
}

/// Newton's method for a problem with a Φ or K on all of u. `eta`, if not empty, starts their
/// multiplier.
inline Result solve_jointly(RepeatedNewton& newton, const ProblemData& problem, Options options,
                            const Vector& eta, Log& log) {
  const ProblemData joined = with_joints(problem);
  const int size = problem.op.size;
  const int rows = problem.sites.rows();
  if (options.initial_multipliers.size() > 0 || eta.size() > 0) {
    Vector start = zeros(joined.sites.rows());
    std::copy_n(options.initial_multipliers.data(), options.initial_multipliers.size(),
                start.data());
    std::copy_n(eta.data(), eta.size(), start.data() + start.size() - size);
    options.initial_multipliers = std::move(start);
  }
  Result result = newton.solve(joined, options, log);
  const Vector all = std::exchange(result.multipliers, Vector(rows));
  std::copy_n(all.data(), rows, result.multipliers.data());
  result.global_multiplier = zeros(size);
  for (int r = rows; r < all.size(); ++r) result.global_multiplier[(r - rows) % size] += all[r];
  result.active.resize(problem.sites.size());
  return result;
}

}  // namespace vhi::detail
