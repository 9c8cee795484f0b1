#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "vhi/linear/detail/step_solver.hpp"
#include "vhi/solvers/detail/newton/certificate.hpp"
#include "vhi/solvers/detail/newton/free_motions.hpp"
#include "vhi/solvers/detail/newton/joint_correction.hpp"
#include "vhi/solvers/detail/newton/limit_analysis.hpp"
#include "vhi/solvers/detail/newton/wide_sites.hpp"

namespace vhi::detail {

/// The moves that Newton's method is made of. It knows how to make them, but not when.
class Stepper {
 public:
  Stepper(Backend& backend, StepSolver& solver, const ProblemData& problem, Iterate& iterate)
      : backend_(backend),
        solver_(solver),
        problem_(problem),
        load_(problem.load),
        sites_(problem.sites),
        at_(iterate),
        motions_(backend, at_.kernel, sites_),
        wide_(sites_, motions_.pins(), backend.serial),
        model_(at_.state, count(load_), problem.structure->block_size, wide_.springs(),
               wide_.sites()) {}

  /// Linearises the laws at the iterate. Returns the part of the load that drives a free motion.
  double linearise(Linearisation how) {
    model_.linearise(how);
    how_ = how;
    solved_ = false;
    motions_.find(model_, at_.state, at_.diagonal());
    wide_.linearise(model_, backend_.tangent);
    if (!motions_.any()) return 0;
    drive_ = motions_.free_part(load_ - at_.contact);
    const double force = at_.test.norm(drive_);
    return force > tuning::least_drive * at_.test.tolerance * at_.errors.scale ? force : 0;
  }

  /// Solves the linear model for a direction, to a relative accuracy.
  bool find_direction(double forcing, Iteration& report) {
    allocate(rhs_, load_.size());
    parallel_for(count(rhs_), [&](int i) { rhs_[i] = load_[i] - at_.internal[i]; });
    sites_.add_forces(model_.constant(), -1, rhs_);
    backend_.collect(rhs_);
    // A linear solver knows only one norm, and must not stop where that hides the worst rows.
    const double enough = tuning::linear_share * at_.test.tolerance * at_.errors.scale;
    const Accuracy accuracy{forcing, at_.errors.hidden_rows ? 0 : enough, how_.monotone};
    if (!solve_model(rhs_, true, direction_, accuracy, report)) return false;
    const auto respond = [&](const Vector& force, Vector& x) {
      Vector b = force;
      return solve_model(
          b, false, x, {std::min(forcing, tuning::joint_solve_forcing), 0, how_.monotone}, report);
    };
    if (!sites_.joints.empty() &&
        !JointCorrection(at_.state, model_, how_).run(direction_, respond))
      return false;
    allocate(dz_, sites_.rows());
    parallel_for(sites_.rows(), [&](int r) { dz_[r] = sites_.trace(r, direction_); });
    return true;
  }

  /// How far a force moves u in the last linear model, or if that fails in a monotone one. Infinite
  /// if that fails too.
  double yield(Vector force) {
    Iteration uncounted;
    Vector move;
    const auto solve = [&] {
      return solve_model(force, false, move, {tuning::probe_forcing, 0, how_.monotone}, uncounted);
    };
    if (!solved_ || !solve()) {
      linearise({.monotone = true});
      if (!solve()) return infinity;
    }
    return backend_.greatest(largest(move));
  }

  /// Whether the last direction came from a direct solver.
  bool exact() const { return exact_; }

  /// γ times the direction.
  const Vector& direction_trace() const { return dz_; }

  /// Makes λ what the linear model expects after a full step.
  void adopt_model_multipliers() { model_.multipliers(dz_, at_.state.trial); }

  /// The slope of the augmented Lagrangian along the direction.
  double descent() const { return backend_.total(dot(at_.unbalanced, direction_)); }

  /// The length of step that minimises it, or infinity.
  double step_length(double initial) {
    double curvature = 0;
    if (at_.state.extended) {
      curvature = dot(direction_, backend_.tangent.accurate->times(direction_));
    } else if (backend_.linear) {
      backend_.apply(direction_, image_);
      curvature = dot(direction_, image_);
    }
    const double base = site_slope(at_.state, 0, dz_).value;
    const auto slope = [&](double step) {
      if (!backend_.linear) {
        backend_.apply(at_.u + step * direction_, image_);
        image_ -= at_.internal;
        curvature = dot(direction_, image_) / step;
      }
      const Slope sites = site_slope(at_.state, step, dz_);
      std::array sums{step * curvature + sites.value - base, curvature + sites.rate};
      backend_.sum(sums);
      return Slope{initial + sums[0], sums[1]};
    };
    return line_search(slope, initial, tuning::longest_step);
  }

  /// The length of a full step, unless a nonlinear A stiffens far beyond the model on the way.
  /// Newton's method would take a step for each factor of e to come back from there.
  double trusted_length() {
    if (backend_.linear || at_.errors.residual.max() < tuning::close_start) return 1;
    const double expected = backend_.inner(rhs_, direction_);
    double low = 0;
    double step = 1;
    double high = 1;
    for (int k = 0; expected > 0 && k < tuning::stiffening_bisections; ++k) {
      backend_.apply(at_.u + step * direction_, image_);
      image_ -= at_.internal;
      const double work = backend_.inner(image_, direction_);
      const bool bearable = work <= tuning::most_stiffening * expected;  // NaN is not
      if (bearable && (step == 1 || work >= expected)) break;
      (bearable ? low : high) = step;
      step = (low + high) / 2;
    }
    return step;
  }

  void move(double step) { at_.move(step, direction_); }

  /// Follows the load along the free motions until the sites stop the body. Returns false, and
  /// stays, if they never do.
  bool slide() {
    const Ray ray = along_drive();
    const auto slope = [&](double step) { return ray.slope(step); };
    const double initial = slope(0).value;
    const double step = initial < 0 ? line_search(slope, initial, tuning::longest_slide) : 0;
    if (step < infinity) at_.move(step, ray.direction());
    at_.evaluate();
    return step < infinity;
  }

  /// The free motion that the load drives.
  Ray along_drive() {
    const double stiffness = backend_.greatest(at_.diagonal().size() > 0 ? at_.diagonal()[0] : 0);
    return {backend_, problem_, at_, drive_ / stiffness, true};
  }

  /// A rigid motion that Coulomb friction may be unable to stop.
  Ray along_collapse() {
    const double far = tuning::far_away * at_.errors.reach;
    return {backend_, problem_, at_, LimitAnalysis(backend_, at_, load_, far).motion(), true};
  }

  Ray along_direction() { return along(direction_); }

  /// Where v is all but a rigid motion, it is taken for that.
  Ray along(const Vector& v) {
    if (!motions_.singular()) return {backend_, problem_, at_, v, false};
    const Vector rigid = motions_.rigid_part(v);
    const bool is_rigid = backend_.length(v - rigid) < tuning::rigid_share * backend_.length(rigid);
    return {backend_, problem_, at_, is_rigid ? rigid : v, is_rigid};
  }

  /// The unbalanced force, apart from that on the free motions.
  double held_imbalance() const {
    return motions_.any() ? at_.test.norm(at_.unbalanced - motions_.free_part(at_.unbalanced))
                          : at_.errors.unbalanced;
  }

  /// Whether multigrid has given way to a factorisation since the last call.
  bool take_fallback() { return std::exchange(fell_back_, false); }

 private:
  /// Solves (J + S) x = b apart from the free motions. If `whole`, b holds the sites' forces.
  bool solve_model(Vector& b, bool whole, Vector& x, Accuracy accuracy, Iteration& report) {
    if (motions_.any()) b -= motions_.free_part(b);
    const StepSystem system{backend_.tangent, model_.matrix, model_.symmetric,
                            model_.eased ? &*model_.eased : nullptr, model_.stiff_nodes};
    const auto solve = [&](const Vector& force, Vector& move, Accuracy wanted) {
      const LinearReport part = solver_.solve(system, force, move, wanted);
      fell_back_ = fell_back_ || part.fell_back;
      return part;
    };
    const LinearReport linear = wide_.idle()
                                    ? solve(b, x, accuracy)
                                    : wide_.solve(model_, at_.state, b, whole, x, accuracy, solve);
    report.linear_iterations += linear.iterations;
    exact_ = linear.exact;
    solved_ = linear.outcome != Outcome::indefinite;
    if (!solved_) return false;
    if (motions_.any()) x -= motions_.free_part(x);
    return true;
  }

  Backend& backend_;
  StepSolver& solver_;
  const ProblemData& problem_;
  const Vector& load_;
  const Sites& sites_;
  Iterate& at_;
  FreeMotions motions_;
  WideSites wide_;
  SiteModel model_;
  Vector drive_, rhs_, direction_, dz_, image_;
  Linearisation how_;
  bool exact_ = false;
  bool fell_back_ = false;
  bool solved_ = false;  ///< The present linear model has given a direction.
};

}  // namespace vhi::detail
