#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/contact/detail/obstacle/corner_touches.hpp"
#include "vhi/contact/detail/obstacle/obstacle_motion.hpp"
#include "vhi/contact/detail/obstacle/springs.hpp"
#include "vhi/models/detail/stepping/audit_step.hpp"
#include "vhi/models/detail/stepping/conclude.hpp"
#include "vhi/solvers/detail/log.hpp"
#include "vhi/solvers/solver.hpp"

namespace vhi::detail {

/// The fixed-point iteration of one load step. Each pass solves with a frozen geometry, pairing and
/// surface history, and then updates them. It ends with a result that changes none of them.
class StepIteration {
 public:
  /// `last` and `found` are those of the step before.
  StepIteration(Step& step, const History& last, const Findings& found, const Options& options,
                Solver& solver)
      : step_(step),
        last_(last),
        found_(found),
        options_(options),
        solver_(solver),
        log_(options),
        problem_(step.problem({})),
        floating_(Access::data(problem_).structure->kernel.size() > 0) {}

  Trial run() {
    CornerTouches(step_.geometry).update(true);
    begin_linearising();
    for (;; log_.note(EventKind::extra_pass)) {
      Result result = solve();
      if (update_geometry(result)) continue;
      insert_prescribed(step_, sites(), result);
      const ContactReading contact(step_, sites(), result);
      if (update_history(result, contact.outcomes)) continue;
      Trial trial = finish(std::move(result), contact);
      if (!pair_anew(trial.result())) return trial;
    }
  }

 private:
  static constexpr int most_revisions = 40;  ///< Of the history.
  static constexpr int most_passes = 60;     ///< With one history.
  /// The tolerance of a first pass on curved faces, which will move anyway.
  static constexpr double rough = 1e-3;
  /// Passes stay so while they lead to new pairings, but no more than so many.
  static constexpr int rough_passes = 4;
  static constexpr int large = 4000;  ///< In unknowns.
  /// A pass turns the normals by about this share of what the last one did, and is solved no
  /// better.
  static constexpr double next_share = 1e-3;

  /// How far the geometry has come with the present guess of the history.
  struct Progress {
    int pass = 0;
    bool may_slide = false;  ///< The pairing is likely to change.
    double tolerance = 0;    ///< Of the next solve, if it is looser than the options'.
    double tether = 0;       ///< Its stiffness in the next solve.
    double last_turn = infinity;
    bool final = false;   ///< The last solve was exact, and rested on no guess and no tether.
    bool idle = false;    ///< It took no iteration.
    bool jumped = false;  ///< Any solve has left its branch.
    bool fresh = false;   ///< The faces were found at the solver's start.
  };

  const Sites& sites() const { return Access::data(problem_).sites; }

  /// A large problem is not solved exactly before it is known to keep its pairing.
  void begin_linearising() {
    const Interfaces* const interfaces = step_.interfaces.get();
    now_ = {.may_slide = interfaces != nullptr && interfaces->slides() &&
                         (interfaces->curved() || problem_.size() > large)};
    if (step_.geometry.curved() || now_.may_slide) now_.tolerance = rough;
  }

  /// The result's multipliers are those of `sites()`.
  Result solve() {
    const ContactGeometry& geometry = step_.geometry;
    Sites& own = Access::data(problem_).sites = step_.all_sites();
    if (geometry.has_obstacle())
      add_springs(geometry, step_.prescribed, floating_, now_.tether, now_.pass, own);
    if (step_.interfaces && now_.pass == 0) {
      Vector motion = step_.interfaces->driven_motion(step_.applied());
      driven_ = motion.size() > 0;
      if (driven_) return run_off(std::move(motion));
    }
    const int before = log_.size();
    Result result = solve_logged(solver_, problem_, pass_options(), log_);
    // If nothing touched before the step, there was no branch in contact to leave.
    const bool snapped =
        std::ranges::count(last_.loaded, 1) > 0 && step_.interfaces && step_.interfaces->snapped();
    result.jumped = now_.jumped = now_.jumped || result.jumped || snapped;
    if (result.converged()) take_forces(step_.contact, own, result, step_.geometry);
    now_.final =
        now_.tolerance <= options_.tolerance && !geometry.provisional() && !(now_.tether > 0);
    now_.idle = log_.size() == before;
    return result;
  }

  Options pass_options() const {
    Options options = options_;
    if (options.tolerance > 0) options.tolerance = std::max(options.tolerance, now_.tolerance);
    if (now_.fresh) {
      options.initial_u = options.initial_multipliers = Vector();  // the solver has a better start
    } else if (options.initial_multipliers.size() == step_.lasting_rows && step_.lasting_rows > 0) {
      options.initial_multipliers = with_rows(options_.initial_multipliers, sites().rows());
    } else if (step_.interfaces || (last_.multipliers.size() > 0 && !step_.model.laws.empty())) {
      options.initial_multipliers = Vector();  // they belong to another pairing or rule
    }
    return options;
  }

  Result run_off(Vector motion) const {
    Result result;
    result.status = Status::no_equilibrium;
    result.u = zeros(motion.size());
    result.motion = std::move(motion);
    result.multipliers = zeros(sites().rows());
    result.active.assign(sites().size(), false);
    return result;
  }

  /// Linearises the obstacles and pairs the surfaces at the result. Returns whether that calls for
  /// another pass. If none is left, the result fails.
  bool update_geometry(Result& result) {
    ContactGeometry& geometry = step_.geometry;
    if (driven_ || (!geometry.has_obstacle() && !step_.interfaces)) return false;
    const int pass = now_.pass++;
    const bool tethered = std::exchange(now_.tether, 0) > 0;
    if (result.status == Status::no_equilibrium && floating_ && pass < most_passes)
      return pair_ahead(result.motion) || (!tethered && tie_tether(result.motion));
    if (!result.converged()) return false;
    // A pairing may be that of a place on the way, so even an idle solve does not confirm it.
    auto pairing = step_.interfaces ? step_.interfaces->outdated_by(result, pass) : nullptr;
    if (!pairing && now_.fresh && now_.final && now_.idle) return false;

    std::vector<ContactGeometry::Touch> solved;
    if (pass >= most_passes) solved = std::vector(geometry.touches);
    const GeometryChange change = geometry.has_obstacle()
                                      ? ObstacleLinearisation(geometry).relinearise(result.u)
                                      : GeometryChange();
    now_.fresh = true;
    const bool grows = change.turn > std::exchange(now_.last_turn, change.turn);
    // A spring's force is the pressure times the turn of its face, so it is then negligible too.
    const bool stands = now_.final && !pairing && (!change.any || (grows && only_spins(change)));
    if (!CornerTouches(geometry).update(!stands, pass) && stands) return false;
    if (pass >= most_passes) {
      geometry.touches.swap(solved);
      give_up(result, change, pairing != nullptr);
      return false;
    }
    const bool stays_rough =
        pairing && now_.may_slide && now_.tolerance == rough && pass < rough_passes;
    if (pairing) step_.interfaces->adopt(std::move(pairing));
    if (stays_rough) return true;
    const bool endgame = pass >= most_passes / 2 || !geometry.curved();
    now_.tolerance =
        endgame ? 0
                : std::min(std::max(now_.tolerance, options_.tolerance), next_share * change.turn);
    return true;
  }

  /// A body that runs off may meet one that it does not face yet.
  bool pair_ahead(const Vector& motion) {
    auto pairing = step_.interfaces ? step_.interfaces->ahead(motion) : nullptr;
    if (pairing) step_.interfaces->adopt(pairing);
    return pairing != nullptr;
  }

  /// The planes may let a body run off that the obstacle would stop. A tether holds it on the way.
  bool tie_tether(const Vector& motion) {
    if (!step_.geometry.has_obstacle()) return false;
    const Runaway runaway(step_, motion);
    now_.tether = std::abs(runaway.work) / free_path(step_.geometry, runaway);
    return now_.tether > 0;
  }

  /// A ring on a frictionless shaft is neutral. Only the swelling that linear elasticity gives a
  /// turning body makes it spin off, by an angle that starts tiny and grows from pass to pass.
  bool only_spins(const GeometryChange& change) const {
    constexpr double idle_turn = 1e-5;  // in radians
    return floating_ && change.turn < idle_turn &&
           change.depth < idle_turn * change.turn * step_.geometry.extent;
  }

  [[gnu::cold]] static void give_up(Result& result, const GeometryChange& change, bool sliding) {
    result.status = Status::iteration_limit;
    if (sliding) {
      result.message = text("the bodies still slide on each other after ", most_passes,
                            " pairings of their surfaces. One may be slipping off: add a support, "
                            "or take smaller load steps");
      return;
    }
    result.message =
        text("the contact still moves on its obstacle after ", most_passes,
             " linearisations, last by a depth of ", change.depth, " and an angle of ", change.turn,
             ". The body may be slipping off, or a node may be caught at a sharp "
             "edge: add a support, take smaller load steps, or round the edge");
  }

  /// Revises the guesses of wear and bonds by the result. Returns whether that calls for another
  /// pass. If none is left, the result fails.
  bool update_history(Result& result, const PointOutcomes& outcomes) {
    constexpr double solver_error = 10;  // tolerances of the displacement
    if (!result.converged()) return false;
    const Revision revision = step_.surfaces.revise(
        outcomes, revisions_, solver_error * options_.tolerance * largest(result.u));
    if (revision == Revision::none) return false;
    if (revisions_++ == most_revisions) {
      result.status = Status::iteration_limit;
      result.message = text("the wear or the bonds still change after ", most_revisions,
                            " solves of one step; take shorter steps");
      return false;
    }
    options_.initial_u = options_.initial_multipliers = Vector();
    if (revision == Revision::bonds) {  // one that broke under a wrong guess gets a fresh start
      solver_.restart();
      options_.initial_u = last_.u;
      options_.initial_multipliers = last_.multipliers;
    }
    begin_linearising();
    return true;
  }

  /// A pairing may lag behind the result. If that fails its audit, it gets one that does not.
  bool pair_anew(const Result& result) {
    if (result.status != Status::rejected || !step_.interfaces || std::exchange(paired_anew_, true))
      return false;
    step_.interfaces->pair_at(result.u);
    now_.fresh = true;
    return true;
  }

  /// The solution shows the sites of `Model::problem`, without those that come and go.
  Trial finish(Result&& result, const ContactReading& contact) const {
    Trial trial = conclude(step_, sites(), std::move(result), contact, last_, found_);
    audit_step(step_, last_, trial);
    Result& shown = trial.result();
    trial.history.multipliers = shown.multipliers =
        with_rows(shown.multipliers, step_.lasting_rows);
    shown.active.erase(shown.active.begin() + step_.lasting_count, shown.active.end());
    return trial;
  }

  Step& step_;
  const History& last_;
  const Findings& found_;
  Options options_;
  Solver& solver_;
  Log log_;
  Problem problem_;
  bool floating_;        ///< The supports leave a rigid motion free.
  bool driven_ = false;  ///< The loads turn an assembly that nothing holds.
  bool paired_anew_ = false;
  Progress now_;
  int revisions_ = 0;
};

}  // namespace vhi::detail
