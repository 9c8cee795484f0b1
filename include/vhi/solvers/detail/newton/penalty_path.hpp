#pragma once

#include <algorithm>
#include <cmath>

#include "vhi/solvers/detail/newton/path_secants.hpp"
#include "vhi/solvers/detail/newton/stepper.hpp"

namespace vhi::detail {

/// Newton's method along a path of penalised problems, whose kinks get ever firmer.
///
/// It serves sites that chain nodes together, as in total variation. Their multipliers are not
/// unique, and an active set built on them moves by a few sites a step. A penalty has no
/// multiplier. The method is Hintermüller and Stadler's, for any convex law.
class PenaltyPath {
 public:
  /// If the iterate is `close` to a solution, the penalties begin firm and centred on its λ.
  PenaltyPath(Iterate& iterate, Stepper& stepper, bool close)
      : at_(iterate),
        stepper_(stepper),
        sites_(iterate.state.sites),
        u_(at_.u),
        z_(at_.state.z),
        expected_(close ? at_.state.multiplier : zeros(sites_.rows())),
        centre_(expected_),
        shift_(zeros(sites_.rows())),
        secants_(at_.state, expected_),
        penalty_(close ? tuning::most_search_penalty : 1) {
    shift_penalties();
  }

  /// Takes a step, and leaves the iterate with the λ that it predicts, not yet evaluated. Returns
  /// false if the path ends without a step.
  bool step(Iteration& report) {
    const double scale = at_.errors.scale;  // an overshoot into a firm penalty is no scale
    const bool stalled = at_.errors.residual.max() > tuning::progress * residual_;
    residual_ = at_.errors.residual.max();
    at_.u = u_;
    at_.refresh();
    at_.state.z = z_;
    at_.state.penalised = true;
    at_.state.penalty = penalty_;
    at_.evaluate();
    at_.errors.scale = scale;
    const bool moved =
        at_.errors.finite && tries_ < tuning::most_path_tries && advance(stalled, report);
    at_.state.penalised = false;
    at_.state.trial = expected_;
    at_.state.trace(at_.u);
    return moved;
  }

 private:
  bool advance(bool stalled, Iteration& report) {
    // A step to a firmer penalty keeps the active set of the softer one.
    const double before = penalty_;
    const double miss = prediction_error();
    if (miss <= tuning::fair_prediction && !lags())
      penalty_ = std::min(tuning::path_growth * before, tuning::most_path_penalty);
    tries_ = penalty_ > before ? 0 : tries_ + 1;
    const Vector& secants = secants_.find(expected_, penalty_);
    const bool recentring =
        before == tuning::most_path_penalty && stalled && miss <= tuning::exact_prediction;
    if (recentring) centre_ = expected_;
    shift_penalties();
    if (stepper_.linearise({.penalty = penalty_, .monotone = true, .secants = &secants}) > 0) {
      if (!stepper_.slide()) return false;
      u_ = at_.u;
      z_ = at_.state.z;
      add_scaled(z_, 1, shift_);
      return true;
    }
    if (!stepper_.find_direction(tuning::path_forcing, report)) return false;
    if (tries_ >= tuning::full_path_tries && !recentring) {
      const double slope = stepper_.descent();
      if (slope < 0) report.step = std::min(stepper_.step_length(slope), 1.0);
    }
    stepper_.adopt_model_multipliers();
    expected_ = at_.state.trial;
    stepper_.move(report.step);
    u_ = at_.u;
    add_scaled(z_, report.step, stepper_.direction_trace());
    return true;
  }

  /// A penalty yields by (μ − centre)/(κd). The next step takes up a change of κ or of the centre.
  void shift_penalties() {
    for (int i = 0; i < sites_.size(); ++i) {
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r) {
        const double change = centre_[r] / (penalty_ * at_.state.stiffness[i]) - shift_[r];
        shift_[r] += change;
        z_[r] += change;
        at_.state.defect[r] += change;
      }
    }
  }

  /// The squared relative error of the forces that the last step has predicted.
  double prediction_error() const {
    double miss = 0;
    double whole = 0;
    for (int i = 0; i < sites_.size(); ++i) {
      const double weight = sites_.weight[i] / at_.state.stiffness[i];
      for (int r = sites_.first_row[i]; r < sites_.first_row[i + 1]; ++r) {
        miss += weight * std::pow(at_.state.multiplier[r] - expected_[r], 2);
        whole += weight * std::pow(expected_[r] - centre_[r], 2);
      }
    }
    return whole > 0 ? miss / whole : infinity;
  }

  /// A penalty's own error is at most of the order 1/√κ. Sites on a rim hold forces that cancel,
  /// and these hide a wrong prediction; so there a far larger residual must first get its steps.
  bool lags() const {
    if (penalty_ * residual_ * residual_ <= tuning::most_lag || tries_ >= tuning::lagging_tries)
      return false;
    for (int i = 0; i < sites_.size(); ++i) {
      if (!at_.state.on_kink(i) && at_.state.is_held(i)) return true;
    }
    return false;
  }

  Iterate& at_;
  Stepper& stepper_;
  const Sites& sites_;
  Vector u_;
  /// γu − offset as the sum of its steps. Rounding in u, times a firm penalty, would be a large
  /// force.
  Vector z_;
  Vector expected_;  ///< The forces that the last step has predicted.
  Vector centre_;    ///< The forces at which the penalties do not yield.
  Vector shift_;     ///< What that adds to `z_`.
  PathSecants secants_;
  double penalty_;
  double residual_ = infinity;  ///< Of the problem itself, before the last step.
  int tries_ = 0;               ///< Steps since the penalty last grew.
};

}  // namespace vhi::detail
