#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "vhi/laws/friction.hpp"
#include "vhi/laws/scalar_law.hpp"
#include "vhi/solvers/detail/iterate.hpp"
#include "vhi/solvers/detail/newton.hpp"
#include "vhi/solvers/detail/reporting.hpp"
#include "vhi/solvers/detail/tuning.hpp"

namespace vhi::detail {

/// Coulomb friction as a fixed point, for when Newton's method has failed on it.
///
/// Each round takes the bounds from the last pressures. That is Tresca's problem, which has an
/// energy and so all the safeguards. Between rounds the problem itself is tried from there.
class FrictionRounds {
 public:
  FrictionRounds(RepeatedNewton& newton, const ProblemData& problem, const Options& options,
                 Tally& tally)
      : newton_(newton),
        problem_(problem),
        sites_(problem_.sites),
        given_(options),
        frozen_(problem),
        bounds_(zeros(sites_.size())),
        tally_(tally) {
    frozen_.sites.laws.push_back(radial(tresca(0)));
    frozen_.sites.coupled = false;
    std::ranges::fill(frozen_.sites.scaled_by, -1);
  }

  /// Returns nothing unless it finds a solution.
  std::optional<Result> run() {
    Result last;
    last.u = given_.initial_u;
    last.multipliers =
        given_.initial_multipliers.size() > 0 ? given_.initial_multipliers : zeros(sites_.rows());
    double change = infinity;
    for (int round = 0; round < tuning::most_friction_rounds && !used_up(); ++round) {
      const double before = std::exchange(change, move_bounds(last.multipliers));
      if (round > 1) adapt(change, before);
      last = solve_frozen(last);

      if (last.status == Status::no_equilibrium && round == 0) last = solve_stuck();
      if (!last.converged()) break;
      if (auto settled = with_own_bounds(last)) return settled;
      Result tried = solve(problem_, last, tuning::steps_to_try);
      if (tried.converged()) return tried;
    }
    return std::nullopt;
  }

 private:
  bool used_up() const { return given_.max_iterations && tally_.size() >= *given_.max_iterations; }

  /// Far from the fixed point the rounds may overshoot. Close to it, firm kinks would blow the
  /// rounding of redundant constraints up into changes of the pressure.
  void adapt(double change, double before) {
    double force = 0;
    for (int i = 0; i < sites_.size(); ++i) force += sites_.weight[i] * bounds_[i];
    problem_.firmest = frozen_.firmest =
        std::max(tuning::least_round_firmness, tuning::firmness_per_change * change / force);
    if (change > tuning::slow_rounds * before && change > tuning::close_rounds * force)
      damping_ = std::max(tuning::least_damping, tuning::slow_rounds * damping_);
  }

  /// Returns the force by which they were off.
  double move_bounds(const Vector& multipliers) {
    double change = 0;
    for (int i = 0; i < sites_.size(); ++i) {
      if (sites_.scaled_by[i] < 0) continue;
      const double miss =
          std::max(0.0, multipliers[sites_.first_row[sites_.scaled_by[i]]]) - bounds_[i];
      change += sites_.weight[i] * std::abs(miss);
      bounds_[i] += damping_ * miss;
    }
    return change;
  }

  /// A round's result with each friction scaled to its own pressure, which obeys Coulomb's law.
  /// Nothing unless the forces then still balance.
  std::optional<Result> with_own_bounds(Result result) const {
    const double negligible = epsilon * largest(bounds_);
    for (int i = 0; i < sites_.size(); ++i) {
      if (sites_.scaled_by[i] < 0) continue;
      const double own = std::max(0.0, result.multipliers[sites_.first_row[sites_.scaled_by[i]]]);
      if (bounds_[i] <= negligible && own > negligible) return std::nullopt;
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r)
        result.multipliers[r] *= bounds_[i] > negligible ? own / bounds_[i] : 0;
    }
    SerialBackend backend(problem_.op);
    Iterate at(backend, problem_);
    at.start(result.u, result.multipliers, given_.tolerance);
    at.evaluate();
    Vector site_forces = zeros(result.u.size());
    sites_.add_forces(result.multipliers, 1, site_forces);
    Vector unbalanced = at.internal - problem_.load;
    unbalanced += site_forces;
    result.residual.equilibrium =
        std::max(std::sqrt(at.squared(unbalanced)) / at.scale, at.resultant_residual(site_forces));
    if (!(result.residual.equilibrium <= given_.tolerance)) return std::nullopt;
    return result;
  }

  /// A body that only friction holds needs bounds to begin with. These let nothing slip.
  Result solve_stuck() {
    double area = 0;
    for (int i = 0; i < sites_.size(); ++i) area += sites_.scaled_by[i] < 0 ? 0 : sites_.weight[i];
    double load = 0;
    for (const double entry : problem_.load) load += std::abs(entry);
    for (int i = 0; i < sites_.size(); ++i) bounds_[i] = tuning::sticking_bound * load / area;
    Result start;
    start.multipliers = zeros(sites_.rows());
    return solve_frozen(start);
  }

  /// A bound goes into the site's weight. The multipliers, given and returned, are the problem's
  /// own.
  Result solve_frozen(Result start) {
    const double negligible = epsilon * largest(bounds_);
    const auto scale = [&](Vector& multipliers, int power) {
      for (int i = 0; i < sites_.size(); ++i) {
        for (int r = sites_.first_row[i]; sites_.scaled_by[i] >= 0 && r < sites_.first_row[i + 1];
             ++r)
          multipliers[r] *= bounds_[i] > negligible ? std::pow(bounds_[i], power) : 0;
      }
    };
    for (int i = 0; i < sites_.size(); ++i) {
      if (sites_.scaled_by[i] < 0) continue;
      const bool acts = bounds_[i] > negligible;
      frozen_.sites.law[i] = acts ? sites_.law[i] : count(frozen_.sites.laws) - 1;
      frozen_.sites.weight[i] = sites_.weight[i] * (acts ? bounds_[i] : 1);
    }
    scale(start.multipliers, -1);
    Result result = solve(frozen_, start, std::nullopt);
    scale(result.multipliers, 1);
    return result;
  }

  Result solve(const ProblemData& problem, const Result& start, std::optional<int> steps) {
    Options options = given_;
    options.initial_u = start.u;
    options.initial_multipliers = start.u.size() > 0 ? start.multipliers : Vector();
    std::optional<int> limit = given_.max_iterations;
    if (steps) limit = std::min(tally_.size() + *steps, limit.value_or(tally_.size() + *steps));
    tally_.enrol(options, limit);
    Result result = newton_.solve(problem, options);
    result.history = tally_.history;
    return result;
  }

  RepeatedNewton& newton_;
  ProblemData problem_;
  const Sites& sites_;
  const Options& given_;
  ProblemData frozen_;
  Vector bounds_;
  double damping_ = 1;
  Tally& tally_;
};

/// Newton's method for a while, then the rounds, and then Newton's method with all its patience.
inline Result solve_with_friction(RepeatedNewton& newton, const ProblemData& problem,
                                  const Options& given) {
  Tally tally(given);
  const auto attempt = [&](std::optional<int> limit) {
    Options options = given;
    tally.enrol(options, limit);
    Result result = newton.solve(problem, options);
    result.history = tally.history;
    if (result.status == Status::iteration_limit) result.message = explain(result, true);
    return result;
  };
  Result first = attempt(std::min(tuning::steps_before_rounds,
                                  given.max_iterations.value_or(tuning::steps_before_rounds)));
  if (first.converged() || first.status == Status::no_equilibrium ||
      tally.size() == given.max_iterations)
    return first;
  std::optional<Result> found = FrictionRounds(newton, problem, given, tally).run();
  return found ? std::move(*found) : attempt(given.max_iterations);
}

}  // namespace vhi::detail
