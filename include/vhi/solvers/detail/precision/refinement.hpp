#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "vhi/core/detail/expansion.hpp"
#include "vhi/core/detail/problem_data.hpp"
#include "vhi/solvers/detail/reporting.hpp"
#include "vhi/solvers/detail/tuning.hpp"

namespace vhi::detail {

/// Solves a problem whose assembled A has too few digits.
///
/// Each round expands A at the last result and solves the problem with that. Its forces carry a
/// rounding error of their own, so two rounds that agree prove the result. If A is not linear, the
/// rounds are also Newton's method for it.
class IterativeRefinement {
 public:
  using Solve = FunctionRef<Result(const ProblemData&, const Options&)>;

  IterativeRefinement(const ProblemData& problem, const Options& options, Solve solve)
      : problem_(problem), given_(options), solve_(solve), extended_(problem) {
    extended_.load = external_load(problem);
    extended_.applied_load = Vector();
  }

  /// A is first expanded at `origin`, and the solve begins at u and the multipliers. Any may be
  /// empty.
  Result run(Vector origin, const Vector& u, const Vector& multipliers) {
    if (origin.size() == 0) origin = zeros(problem_.op.size);
    Options options{Method::newton, given_.tolerance, {}, given_.linear};
    options.initial_u = u;
    options.initial_multipliers = multipliers;
    const double start_reach = tuning::fallback_scale * largest(origin);
    bool jumped = false;
    for (int round = 1;; ++round) {
      Expansion near = expansion_of(problem_.op, origin);
      const auto product = near.tangent.accurate;
      extended_.op = affine_operator(std::move(near), origin);
      Result result = solve_(extended_, options);
      result.jumped = jumped = jumped || result.jumped;
      if (!result.converged()) return result;

      const Vector move = result.u - origin;
      const double change = largest(move) / std::max(largest(result.u), start_reach);
      const double blur = std::max(product->blur(result.u), change * product->blur(move));
      if (rests_on_rounding(result.u)) return singular(std::move(result));
      if (blur > tuning::most_blur) return refused_for_rounding(std::move(result), blur);
      if (!(change > tuning::agreeing_rounds)) return result;
      if (round == tuning::most_refinements) return refused_for_rounding(std::move(result), change);
      options.initial_u = origin = result.u;
      options.initial_multipliers = result.multipliers;
    }
  }

 private:
  /// Whether the load may have driven a motion that only rounding resists. A model's cells resist
  /// one by ε² of the diagonal, and another matrix by ε, unless its entries are short and so exact.
  bool rests_on_rounding(const Vector& u) const {
    const Tangent tangent = extended_.op.tangent(u);
    const Vector& d = *tangent.diagonal;
    const double terms = parallel_sum(count(u), [&](int i) { return d[i] * u[i] * u[i]; });
    const auto is_short = [](double entry) {
      int exponent = 0;
      const double digits = std::frexp(entry, &exponent);
      return digits == static_cast<float>(digits);
    };
    const bool exact =
        problem_.from_model() || std::ranges::all_of(tangent.matrix->value, is_short);
    const double work = std::abs(dot(extended_.load, u));
    // In time, the last step drives u too, and then A's own energy shows what resists it.
    if (work == 0 || tuning::rounded_resistance * terms < dot(u, tangent.accurate->times(u)))
      return false;
    if (!exact) return tuning::rounded_resistance * terms > work;
    // The margin is wide here, so a load that does no work along a large motion need not count.
    return tuning::extended_resistance * terms > norm(extended_.load) * norm(u);
  }

  static Result singular(Result result) {
    result.status = Status::breakdown;
    result.message =
        "A is singular up to rounding: the load drives a motion that nothing else resists, as that "
        "of a mechanism, or of a kernel that was not given";
    return result;
  }

  const ProblemData& problem_;
  const Options& given_;
  Solve solve_;
  ProblemData extended_;
};

}  // namespace vhi::detail
