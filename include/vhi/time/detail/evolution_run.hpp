#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "vhi/laws/detail/rate_law.hpp"
#include "vhi/solvers/detail/log.hpp"
#include "vhi/solvers/solver.hpp"
#include "vhi/time/detail/evolution_ledger.hpp"
#include "vhi/time/detail/step_operator.hpp"
#include "vhi/time/detail/time_loop.hpp"
#include "vhi/time/schedule.hpp"

namespace vhi::detail {

struct EvolutionTrial {
  State state{};
  Motion history{};
  Ledger ledger{};

  bool converged() const { return state.converged(); }
  Result& result() { return state.result; }
  const Motion& motion() const { return history; }
  Motion& motion() { return history; }
};

/// The matrix that measures a step's error. A penalised row counts only as the rest feels it, or
/// its energy would hide every error.
inline ScaledMatrix energy_norm(const Tangent& tangent) {
  const Vector* const shares = tangent.penalised_shares();
  if (shares == nullptr) return {tangent.matrix};
  BlockMatrix m = *tangent.matrix;
  const int b = m.height;
  for (int i = 0; i < m.size(); ++i) m.block(m.find(i / b, i / b))[i % b * (b + 1)] *= (*shares)[i];
  return {share<const BlockMatrix>(std::move(m))};
}

/// One call of `Evolution::solve`.
class EvolutionRun final : public TimeLoop<EvolutionTrial> {
 public:
  EvolutionRun(const EvolutionData& data, const Schedule& schedule, const Options& options,
               Solver& solver)
      : TimeLoop(
            {schedule.count, schedule.end, schedule.max_cuts, schedule.scheme, schedule.tolerance},
            {data.matrices, true, !data.on_velocity.empty(),
             schedule.tolerance > 0 ? energy_norm(Access::data(data.problem).op.tangent(data.u))
                                    : ScaledMatrix{},
             !data.laws.empty()}),
        data_(data),
        base_(Access::data(data.problem)),
        schedule_(schedule),
        options_(options),
        solver_(solver),
        fixed_(base_.prescribed ? *base_.prescribed : std::vector<char>(data.u.size(), 0)) {
    require(data.matrices.mass || largest(data.velocity) == 0,
            "an initial velocity needs a mass; without one, the forces decide the velocity");
    if (base_.prescribed) springs_ = *base_.op.tangent(data.u).diagonal;
  }

 private:
  using Trial = EvolutionTrial;

  /// A memory's dependence on the step's own u is iterated, and a shorter step weakens it.
  static constexpr int most_memory_rounds = 30;

  Trial initial(double step) override {
    memories_.clear();
    for (const MemoryMaker& make : data_.memories) memories_.push_back(make());
    for (const auto& [site, make] : data_.laws) laws_.insert_or_assign(site, make());
    const auto values = [&](double t) { return prescribed_values(base_, at(t).load(), springs_); };
    return {.history =
                initial_motion(terms().matrices, data_.u, data_.velocity, fixed_, values, step)};
  }

  Trial attempt(const Trial& from, const Plan& plan) override {
    Problem problem = at(plan.time);
    ProblemData& posed = Access::data(problem);
    const Vector values = prescribed_values(base_, posed.load, springs_);
    const StepTerms step(terms().matrices, from.history, plan, fixed_, values);
    Trial trial{.state = {.time = plan.time}};
    Ledger& ledger = trial.ledger;
    ledger.external = posed.load;
    ledger.offsets = Eigen::Map<const Vector>(posed.sites.offset.data(), posed.sites.rows());
    pose_rate_laws(step.anchor(), plan.span, posed.sites);
    operator_.add_to(posed, step);

    Options options = options_;
    options.initial_u = data_.on_velocity.empty() ? from.history.u : step.coasting();
    options.initial_multipliers = from.ledger.multipliers;
    Result& result = trial.state.result;
    result = solve_with_memory(problem, options, plan.time, step.coasting(), ledger.memory);
    if (!result.converged()) return trial;

    trial.history = step.finish(posed.sites, result);
    result.u = trial.history.u;
    trial.state.velocity = trial.history.velocity;
    fill_ledger(posed.sites, trial);
    if (plan.kind == Plan::Kind::step)
      add_ledger_energies(data_, from.history, from.ledger, ledger, trial.history);
    trial.state.energy = trial.history.energy;
    return trial;
  }

  Trial begin(const Trial& start, Trial /*first*/, Trial second, Motion settled) override {
    const Problem problem = at(0);
    const Sites& sites = Access::data(problem).sites;
    second.history = std::move(settled);
    second.state.result.u = second.history.u;
    second.state.velocity = second.history.velocity;
    Ledger& ledger = second.ledger;
    ledger.external = problem.load();
    fill_ledger(sites, second);
    Energy& energy = second.history.energy;
    energy.strain = ledger.elastic = stored_energy(base_.op, second.history.u);
    energy.potential = known_sum(sites, ledger.values);
    open_account(start.history.energy.kinetic + stored_energy(base_.op, data_.u) +
                     known_sum(sites, site_values(data_, sites, data_.u)),
                 energy);
    advance_states(second);
    return second;
  }

  void accept(Trial& trial, const Warnings& warnings) override {
    warnings.append_to(trial.state.warnings, trial.state.warning_codes);
    advance_states(trial);
    if (schedule_.on_step) schedule_.on_step(trial.state);
  }

  /// Without the time terms.
  Problem at(double time) const {
    Problem problem = data_.problem;
    if (data_.load) problem.set_load(data_.load(time));
    for (const auto& [site, offset] : data_.offsets) problem.set_offset(site, offset(time));
    for (const auto& [site, state] : laws_) problem.set_law(site, state.law(time));
    return problem;
  }

  /// span × (γu̇ − offset) is γu − γ anchor − span × offset.
  void pose_rate_laws(const Vector& anchor, double span, Sites& sites) const {
    RateLaws stretched(span);
    for (const int site : data_.on_velocity) {
      sites.set_law(site, stretched(sites.laws[sites.law[site]]));
      for (int r = sites.first_row[site]; r < sites.first_row[site + 1]; ++r)
        sites.offset[r] = sites.trace(r, anchor) + span * sites.offset[r];
    }
  }

  Vector memory_force(double time, const Vector& u) const {
    Vector sum = zeros(u.size());
    for (const LiveMemory& memory : memories_) {
      const Vector force = memory.force(time, u);
      require(force.size() == u.size() && all_finite(force), "at t = ", time,
              ", a memory's force must be finite and have ", u.size(), " entries");
      add_scaled(sum, 1, force);
    }
    for (int i = 0; i < sum.size(); ++i) sum[i] = fixed_[i] != 0 ? 0 : sum[i];
    return sum;
  }

  /// Solves with the memory's force at the last result, until that stays.
  Result solve_with_memory(Problem& problem, Options options, double time, const Vector& guess,
                           Vector& force) {
    force = memory_force(time, guess);
    const Vector load = problem.load();
    Log log(options_);
    for (int round = 0;; ++round) {
      problem.set_load(combination(1, load, -1, force));
      if (round > 0) log.note(EventKind::extra_pass);
      Result result = solve_logged(solver_, problem, options, log);
      if (!result.converged() || memories_.empty()) return result;
      const Vector used = std::exchange(force, memory_force(time, result.u));
      const double change = norm(combination(1, force, -1, used));
      if (change <= options.tolerance * norm(force)) return result;
      if (round == most_memory_rounds) {
        result.status = Status::iteration_limit;
        result.message =
            "the memory depends too strongly on the present u; give its instantaneous part to A "
            "or C, or take shorter steps";
        return result;
      }
      options.initial_u = result.u;
      options.initial_multipliers = result.multipliers;
    }
  }

  /// The supports also bear the time terms.
  void fill_ledger(const Sites& sites, Trial& trial) const {
    const Result& result = trial.state.result;
    Ledger& ledger = trial.ledger;
    base_.op.apply(result.u, ledger.internal);
    for (int i = 0; i < result.u.size(); ++i)
      ledger.external[i] += fixed_[i] != 0 ? trial.history.force(i) : 0;
    ledger.global =
        result.global_multiplier.size() > 0 ? result.global_multiplier : zeros(result.u.size());
    ledger.multipliers = result.multipliers;
    ledger.values = site_values(data_, sites, result.u);
  }

  void advance_states(const Trial& trial) {
    const Motion& motion = trial.history;
    for (const LiveMemory& memory : memories_) memory.advance(motion.time, motion.u);
    for (const auto& [site, state] : laws_) {
      SiteVector z = data_.problem.at_site(site, trial.ledger.offsets);
      const Vector& argument = data_.on_velocity.contains(site) ? motion.rate : motion.u;
      for (int a = 0; a < z.size(); ++a)
        z[a] = base_.sites.trace(base_.sites.first_row[site] + a, argument) - z[a];
      state.advance(motion.time, z, data_.problem.at_site(site, trial.ledger.multipliers));
    }
  }

  const EvolutionData& data_;
  const ProblemData& base_;
  const Schedule& schedule_;
  const Options& options_;
  Solver& solver_;
  std::vector<char> fixed_;
  Vector springs_;  ///< A's diagonal, if some unknowns are prescribed.
  StepOperator operator_{terms().matrices};
  std::vector<LiveMemory> memories_;
  std::map<int, LiveLaw> laws_;
};

}  // namespace vhi::detail
