#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/models/detail/results/runaway.hpp"
#include "vhi/solvers/detail/log.hpp"
#include "vhi/solvers/solver.hpp"

namespace vhi::detail {

/// Solves one load step on the true geometry: linearises the contact, solves, and linearises again
/// at the displaced position. It has converged when a new linearisation changes no face and no
/// pairing, or is already solved by the last result.
class Passes {
 public:
  Passes(Step& step, const Options& options, Solver& solver, Log& log)
      : step_(step),
        given_(options),
        solver_(solver),
        log_(log),
        problem_(step.problem({})),
        floating_(Access::data(problem_).structure->kernel.size() > 0) {}

  /// The result's multipliers are those of `sites()`.
  Result run() {
    Interfaces* const interfaces = step_.interfaces.get();
    if (Vector motion = step_.assemblies.driven_motion(step_.model.space(), step_.applied());
        motion.size() > 0)
      return run_off(std::move(motion));
    // A large problem is not solved exactly before it is known to keep its pairing.
    const bool may_slide = interfaces != nullptr && interfaces->slides() &&
                           (interfaces->curved() || problem_.size() > large);
    double tolerance = step_.geometry.curved() || may_slide ? rough : 0;
    double tether = 0;
    double last_turn = infinity;
    for (int pass = 0;; ++pass) {
      take_sites(pass, std::exchange(tether, 0));
      const bool exact = tolerance <= given_.tolerance && !step_.geometry.provisional();
      const int before = log_.size();
      Result result = solve(pass, std::max(tolerance, given_.tolerance));
      if (!step_.geometry.has_obstacle() && interfaces == nullptr) return result;
      if (result.status == Status::no_equilibrium && floating_ && pass < most_passes) {
        if (pair_ahead(result.motion)) continue;
        // The planes may let a body run off that the obstacle would stop. A tether holds it on the
        // way.
        const Runaway runaway(step_, result.motion);
        tether = std::abs(runaway.work()) / runaway.free_path();
        if (tether > 0 && !tethered_) continue;
      }
      if (!result.converged()) return result;
      if (fresh_ && exact && !tethered_ && log_.size() == before) return result;

      const std::vector<ContactGeometry::Touch> solved = step_.geometry.touches;
      take_forces(step_.contact, sites(), result, step_.geometry);
      const ContactGeometry::Change change = step_.geometry.relinearise(result.u);
      fresh_ = true;
      // A spring's force is the pressure times the turn of its face, so it is then negligible too.
      auto pairing = interfaces != nullptr ? interfaces->outdated_by(result, pass) : nullptr;
      if (exact && !tethered_ && !change.any && !pairing) return result;
      const bool grows = change.turn > std::exchange(last_turn, change.turn);
      if (exact && !tethered_ && !pairing && grows && only_spins(change)) return result;
      if (pass >= most_passes) {
        step_.geometry.touches = solved;
        return give_up(std::move(result), change, pairing != nullptr);
      }
      const bool stays_rough = pairing && may_slide && tolerance == rough && pass < rough_passes;
      if (pairing) interfaces->adopt(std::move(pairing));
      if (stays_rough) continue;
      const bool endgame = pass >= most_passes / 2 || !step_.geometry.curved();
      tolerance =
          endgame ? 0 : std::min(std::max(tolerance, given_.tolerance), next_share * change.turn);
    }
  }

  const Sites& sites() const { return Access::data(problem_).sites; }

 private:
  static constexpr int most_passes = 60;
  /// The tolerance of a first pass on curved faces, which will move anyway.
  static constexpr double rough = 1e-3;
  /// Passes stay so while they lead to new pairings, but no more than so many.
  static constexpr int rough_passes = 4;
  static constexpr int large = 4000;  ///< In unknowns.
  /// A pass turns the normals by about this share of what the last one did, and is solved no
  /// better.
  static constexpr double next_share = 1e-3;

  /// A ring on a frictionless shaft is neutral. Only the swelling that linear elasticity gives a
  /// turning body makes it spin off, by an angle that starts tiny and grows from pass to pass.
  bool only_spins(const ContactGeometry::Change& change) const {
    constexpr double idle_turn = 1e-5;  // in radians
    return floating_ && change.turn < idle_turn &&
           change.depth < idle_turn * change.turn * step_.geometry.extent;
  }

  Result run_off(Vector motion) {
    take_sites(0, 0);
    Result result;
    result.status = Status::no_equilibrium;
    result.u = zeros(motion.size());
    result.motion = std::move(motion);
    result.multipliers = zeros(sites().rows());
    result.active.resize(sites().size());
    return result;
  }

  /// A body that runs off may meet one that it does not face yet.
  bool pair_ahead(const Vector& motion) {
    auto pairing = step_.interfaces ? step_.interfaces->ahead(motion) : nullptr;
    if (pairing) step_.interfaces->adopt(pairing);
    return pairing != nullptr;
  }

  void take_sites(int pass, double tether) {
    Sites sites = step_.all_sites();
    ContactSites(step_.geometry, step_.prescribed, step_.surfaces, sites, step_.contact)
        .add_springs(floating_, tether, pass);
    Access::data(problem_).sites = std::move(sites);
    tethered_ = tether > 0;
  }

  Result solve(int pass, double tolerance) {
    Options options = given_;
    options.tolerance = given_.tolerance > 0 ? tolerance : given_.tolerance;
    if (pass > 0 && fresh_) {
      options.initial_u = options.initial_multipliers = Vector();  // the solver has a better start
    } else if (options.initial_multipliers.size() == step_.lasting_rows && step_.lasting_rows > 0) {
      options.initial_multipliers = zeros(sites().rows());
      std::copy_n(given_.initial_multipliers.data(), step_.lasting_rows,
                  options.initial_multipliers.data());
    } else if (step_.interfaces) {
      options.initial_multipliers = Vector();  // they belong to another pairing
    }
    if (pass > 0) log_.note(EventKind::extra_pass);
    Result result = solve_logged(solver_, problem_, options, log_);
    result.jumped = jumped_ = jumped_ || result.jumped;
    return result;
  }

  static Result give_up(Result result, const ContactGeometry::Change& change, bool sliding) {
    result.status = Status::iteration_limit;
    if (sliding) {
      result.message = text("the bodies still slide on each other after ", most_passes,
                            " pairings of their surfaces. One may be slipping off: add a support, "
                            "or take smaller load steps");
      return result;
    }
    result.message =
        text("the contact still moves on its obstacle after ", most_passes,
             " linearisations, last by a depth of ", change.depth, " and an angle of ", change.turn,
             ". The body may be slipping off, or a node may be caught at a sharp "
             "edge: add a support, take smaller load steps, or round the edge");
    return result;
  }

  Step& step_;
  const Options& given_;
  Solver& solver_;
  Log& log_;
  Problem problem_;
  bool floating_;
  bool tethered_ = false;
  bool jumped_ = false;
  bool fresh_ = false;  ///< The faces were found at the solver's start.
};

}  // namespace vhi::detail
