#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "vhi/solvers/detail/log.hpp"
#include "vhi/solvers/detail/newton/certificate.hpp"
#include "vhi/solvers/detail/outer/majorants.hpp"
#include "vhi/solvers/detail/reporting.hpp"

namespace vhi::detail {

/// Solves a problem with non-convex laws on the branch that its start is on.
///
/// Each round solves a convex majorant that touches the energy at the last result. That descends,
/// cannot cross a barrier, and stays at a solution. But it converges only linearly where a law
/// falls, so the problem itself is tried in between. Its result counts if the energy is convex on
/// the way.
class BranchFollower {
 public:
  /// Solves any problem from the options' start and a multiplier of Φ, on whatever branch.
  using Solve = FunctionRef<Result(const ProblemData&, const Options&, const Vector&)>;

  BranchFollower(const ProblemData& problem, const Options& options, Solve solve, Log& log)
      : problem_(problem),
        given_(options),
        solve_(solve),
        log_(log),
        first_iteration_(log.size()),
        backend_(problem.op),
        at_(backend_, problem) {
    at_.start(options.initial_u, {}, options.tolerance);
    assign(start_.u, at_.u);
    start_.multipliers = options.initial_multipliers;
  }

  Result run() {
    // Without a history, and with laws that only the whole body could feel, the way is mostly
    // convex.
    if (given_.initial_u.size() == 0 && gentle()) {
      Result result = attempt(problem_, {});
      if (result.converged() ? survey(start_.u, result).convex : log_.exhausted()) return result;
    }
    Majorants majorants(problem_);
    Result result = descend(majorants);
    if (!result.converged() || stayed(start_.u, result)) return result;
    const Vector falls = majorants.falls(start_.u, result.u);
    result.jumped =
        unstable_ || snaps(falls) || !survey(start_.u, result).convex || outruns(falls, result);
    return result;
  }

 private:
  /// The energy along a straight line to a solution.
  struct Way {
    bool convex = true;
    bool downhill = true;
  };

  bool gentle() const {
    const Sites& sites = problem_.sites;
    for (int i = 0; i < sites.size(); ++i) {
      const Softening& softening = sites.model(i).softening;
      if (softening.jumps || (sites.scaled_by[i] < 0 &&
                              softening.slope * std::sqrt(sites.size()) > at_.state.stiffness[i]))
        return false;
    }
    return true;
  }

  Result descend(Majorants& majorants) {
    Result last = start_;
    int next_try = 0;
    Vector anchor = last.u;
    double last_move = infinity;
    for (int round = 0;; ++round) {
      const int before = log_.size();
      if (before > first_iteration_) log_.note(EventKind::convex_round);
      Result next = attempt(majorants.at(anchor, false), last);
      if (round == 0) first_ = next;
      if (next.status == Status::iteration_limit && round == 0 && !log_.exhausted()) {
        // Without an energy, the only solution may be one that rests on a downward jump.
        log_.note(EventKind::convex_round);
        Result held = attempt(majorants.at(last.u, true), last);
        if (held.converged() && stayed(last.u, held)) return first_ = held;
      }

      const bool idle = log_.size() == before && stayed(anchor, last);
      if (!next.converged() || idle || stayed(anchor, next) || majorants.touches(next.u))
        return next;
      if (round == tuning::most_rounds + 2 * problem_.sites.size())
        return give_up(last.u, std::move(next));
      const bool snapped = snaps(majorants.falls(last.u, next.u));
      const double move = largest(next.u - anchor);
      const bool creeps = round > 1 && !snapped && move > tuning::creeping * last_move;
      const bool leapt = !stayed(anchor, last);
      anchor = creeps && !leapt ? further_downhill(last.u, next) : next.u;
      last_move = leapt ? 0 : move;
      last = std::move(next);
      const bool late = round >= tuning::rounds_before_leaping;
      if (round < next_try || (snapped && !late)) continue;
      next_try = 2 * round + 1;
      Result tried = try_from(last);
      if (late && tried.status == Status::no_equilibrium) return tried;
      if (!tried.converged() || snaps(majorants.falls(last.u, tried.u))) continue;
      // Just beyond the end of a branch, the descent creeps.
      const Way way = survey(last.u, tried);
      unstable_ = !way.convex && way.downhill && late;
      if (way.convex || unstable_) return tried;
    }
  }

  /// Whether a law falls faster than its site's own stiffness, so that nothing could hold it there.
  bool snaps(const Vector& falls) const {
    for (int i = 0; i < falls.size(); ++i) {
      if (falls[i] > at_.state.stiffness[i]) return true;
    }
    return false;
  }

  /// Whether the laws fall faster than the rest resists, along the move that their fall has caused.
  bool outruns(const Vector& falls, const Result& last) {
    const Sites& sites = problem_.sites;
    const Vector move = last.u - first_.u;
    if (largest(move) <= tuning::least_way * largest(last.u)) return false;
    double stiffness = secant_energy(first_.u, last.u);
    for (int i = 0; i < sites.size(); ++i) {
      for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
        const double dz = sites.trace(r, move);
        stiffness += sites.weight[i] * dz *
                     (falls[i] > 0 ? -falls[i] * dz : last.multipliers[r] - first_.multipliers[r]);
      }
    }
    return largest(falls) > 0 && stiffness < 0;
  }

  /// ⟨A(v) − A(u), v − u⟩.
  double secant_energy(const Vector& u, const Vector& v) {
    const Vector move = v - u;
    backend_.apply(v, at_.internal);
    const double ahead = dot(at_.internal, move);
    backend_.apply(u, at_.internal);
    return ahead - dot(at_.internal, move);
  }

  bool stayed(const Vector& from, const Result& to) const {
    // When the load is taken off, only the start has a size.
    const double size = std::max(largest(to.u), tuning::fallback_scale * largest(start_.u));
    return largest(to.u - from) <= std::min(given_.tolerance, tuning::same_point) * size;
  }

  Result attempt(const ProblemData& problem, const Result& from) {
    Options options{given_.method, given_.tolerance, {}, given_.linear};
    options.initial_u = from.u;
    options.initial_multipliers = from.u.size() > 0 ? from.multipliers : given_.initial_multipliers;
    return solve_(problem, options, from.global_multiplier);
  }

  /// A few iterations on the problem itself. A round's result is close to a solution, or useless.
  Result try_from(const Result& from) {
    log_.note(EventKind::extra_pass);
    const Log::Allowance few(log_, given_.method == Method::newton ? tuning::steps_to_try
                                                                   : tuning::proximal_steps_to_try);
    return attempt(problem_, from);
  }

  /// The last round's move may be on a way without end.
  Result give_up(const Vector& from, Result result) {
    at_.start(start_.u, start_.multipliers, given_.tolerance);
    at_.state.penalty = tuning::survey_penalty;
    at_.evaluate();
    const Vector move = result.u - from;
    const Ray ray(backend_, problem_, at_, at_.errors.reach / largest(move) * move, false);
    if (problem_.globals.empty() &&
        proves_no_equilibrium(backend_, at_, ray, !problem_.sites.coupled)) {
      result.status = Status::no_equilibrium;
      result.motion = ray.direction();
      result.u = start_.u;
      result.message = explain(result, log_.size());
      return result;
    }
    result.status = Status::iteration_limit;
    result.message =
        text("the non-convex laws keep changing their branch after ", log_.size(),
             " iterations; if A is not symmetric, the solution may rest on a downward jump, where "
             "it is not stable");
    return result;
  }

  /// The energy along the line from a point, at s = 0, to a result, at s = 1. A counts with its
  /// secant, and a Φ on all of u with its force at the end.
  struct Line {
    Vector dz;
    double end_slope = 0;
    double curvature = 0;
  };

  /// It lasts until the next call.
  Line line_to(const Vector& from, const Result& to) {
    const Sites& sites = problem_.sites;
    const Vector move = to.u - from;
    Line line{Vector(sites.rows()), 0, secant_energy(from, to.u)};
    for (int i = 0; i < sites.size(); ++i) {
      for (int r = sites.first_row[i]; r < sites.first_row[i + 1]; ++r) {
        line.dz[r] = sites.trace(r, move);
        line.end_slope += sites.weight[i] * to.multipliers[r] * line.dz[r];
      }
    }
    SiteState& state = at_.state;
    state.trial = to.multipliers;
    state.penalty = tuning::survey_penalty;
    state.frozen = false;
    state.trace(to.u);
    state.respond();
    state.frozen = true;
    state.trace(from);
    return line;
  }

  double slope_at(const Line& line, double s) {
    return (s - 1) * line.curvature + site_slope(at_.state, s, line.dz).value - line.end_slope;
  }

  /// Repeats a round's move for as long as the energy falls, which saves as many rounds.
  Vector further_downhill(const Vector& from, const Result& to) {
    if (!problem_.op.linear || !problem_.globals.empty()) return to.u;
    const Line line = line_to(from, to);
    int moves = 0;
    while (moves < tuning::most_repeats && slope_at(line, moves + 2) < 0) ++moves;
    // Towards no minimum at all, u must not run off before the problem itself has told that.
    if (moves == tuning::most_repeats && slope_at(line, moves + 1) <= slope_at(line, 2))
      return to.u;
    Vector further = to.u;
    add_scaled(further, moves, to.u - from);
    return further;
  }

  /// Samples the energy's slope, more densely near the start, where a far move may hide a barrier.
  Way survey(const Vector& from, const Result& to) {
    if (largest(to.u - from) <= tuning::least_way * largest(to.u)) return {};
    const Line line = line_to(from, to);
    const double noise = tuning::least_barrier * (line.curvature + std::abs(line.end_slope));
    constexpr double even = 1.0 / tuning::survey_samples;
    Way way;
    double highest = -infinity;
    for (double s = tuning::nearest_sample; s <= 1; s += std::min(s, even)) {
      const double slope = slope_at(line, s);
      way.convex = way.convex && slope >= highest - noise;
      way.downhill = way.downhill && (s == 1 || slope <= noise);
      highest = std::max(highest, slope);
    }
    return way;
  }

  const ProblemData& problem_;
  const Options& given_;
  Solve solve_;
  Log& log_;
  int first_iteration_;
  SerialBackend backend_;
  Iterate at_;
  Result start_;
  Result first_;  ///< After the first round: it has the new load, but no law has fallen yet.
  bool unstable_ = false;
};

}  // namespace vhi::detail
