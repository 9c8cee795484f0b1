#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "vhi/solvers/detail/newton/stepper.hpp"
#include "vhi/solvers/detail/precision/rounding_watch.hpp"

namespace vhi::detail {

// The rounded entries of A resist a rigid motion like an elastic bed of ε times A's diagonal D, and
// no residual shows that. A probe finds how far the force εD moves the unknowns: about ε times the
// condition number, which is the relative error that u may have.

/// It points along no axis or diagonal, where a bar would be stiff, and is uneven, so that it also
/// turns a symmetric body.
inline Vector bed_force(const Backend& backend, int block_size) {
  const Vector& diagonal = *backend.tangent.diagonal;
  constexpr std::array direction{1.0, -0.73, 0.59};
  constexpr double golden_ratio = std::numbers::phi;
  Vector force = zeros(diagonal.size());
  parallel_for(backend.owned(force), [&](int i) {
    const double uneven = 0.5 + (golden_ratio * i - std::floor(golden_ratio * i));
    force[i] = epsilon * diagonal[i] * direction[i % block_size] * uneven;
  });
  return force;
}

/// The bed's energy over the true one, at the iterate. A probe would find at least that.
inline double bed_share(const Backend& backend, const Iterate& at) {
  const double energy =
      std::abs(at.test.work(at.internal, at.u)) + std::abs(at.test.work(at.contact, at.u));
  return epsilon * backend.total(at.test.squared_terms(at.u)) / energy;
}

/// Whether a solve shows by itself that no mode is very soft: it converged by multigrid, and fast.
inline bool went_smoothly(const Backend& backend, const Stepper& stepper,
                          std::span<const Iteration> steps) {
  if (stepper.exact()) return false;
  int most = 0;
  int all = 0;
  for (const Iteration& step : steps) {
    most = std::max(most, step.linear_iterations);
    all += step.linear_iterations;
  }
  if (!backend.serial && most <= tuning::factorising_iterations) return false;
  return most <= tuning::unsuspected_step || all <= tuning::unsuspected_cycles;
}

/// For each site: 2 on a kink, 1 with a force, and else 0.
inline std::vector<char> holds_of(const SiteState& state) {
  std::vector<char> holds(state.sites.size(), 0);
  for (int i = 0; i < count(holds); ++i) {
    if (state.multiplier[state.sites.first_row[i]] != 0) holds[i] = 1;
    if (state.on_kink(i)) holds[i] = 2;
  }
  return holds;
}

/// The largest prescribed value over the largest difference between two in one component. Zero if
/// they are one translation.
inline double shift_over_spread(const ProblemData& problem, const Vector& diagonal) {
  if (!problem.from_model()) return 0;
  const int b = problem.structure->block_size;
  const Vector values = prescribed_values(problem, problem.load, diagonal);
  double shift = 0;
  double spread = 0;
  for (int a = 0; a < b; ++a) {
    double least = infinity;
    double most = -infinity;
    for (int i = a; i < diagonal.size(); i += b) {
      if ((*problem.prescribed)[i] == 0) continue;
      const double value = values[i];
      least = std::min(least, value);
      most = std::max(most, value);
      shift = std::max(shift, std::abs(value));
    }
    spread = std::max(spread, most - least);
  }
  return spread > tuning::rounding_errors * epsilon * shift ? shift / spread : 0;
}

/// Adds the doubt about the end of a solve. A probe costs a linear solve, so it is left out where
/// an earlier one still holds, and where multigrid was fast and u itself is not soft.
inline void review_rounding(const Backend& backend, const Iterate& at, Stepper& stepper,
                            const ProblemData& problem, bool converged,
                            std::span<const Iteration> steps, RoundingWatch& watch) {
  if (converged && at.errors.reach == 0) return;

  std::vector<char> holds = holds_of(at.state);
  const bool known = backend.serial && watch.last.jacobian.lock() == backend.tangent.matrix &&
                     std::ranges::equal(holds, watch.last.holds, std::greater_equal());
  const double expected = known ? watch.last.motion : epsilon * backend.total(count(at.u));
  const bool soft = bed_share(backend, at) >
                    std::max(tuning::unsuspected_softness * expected, tuning::unsuspected_share);
  const bool probes = soft || !(known || (converged && went_smoothly(backend, stepper, steps)));
  if (probes) {
    const double motion = stepper.yield(bed_force(backend, problem.structure->block_size));
    watch.last = {backend.tangent.matrix, std::move(holds), motion};
  }
  const double motion = probes ? watch.last.motion : expected;
  watch.doubt.motion = std::max(watch.doubt.motion, motion);
  // With no other forces, those of the supports come from the differences between them.
  const double forces = at.errors.force_blur > 0
                            ? at.errors.force_blur
                            : motion * shift_over_spread(problem, *backend.tangent.diagonal);
  watch.doubt.forces = std::max(watch.doubt.forces, forces);
}

}  // namespace vhi::detail
