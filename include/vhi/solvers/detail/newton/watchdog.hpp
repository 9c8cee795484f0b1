#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "vhi/core/types.hpp"
#include "vhi/solvers/detail/tuning.hpp"

namespace vhi::detail {

/// Decides between full Newton steps and the method of multipliers, and sets the penalty ratio κ
/// of both. It sees only numbers.
///
/// Full steps may raise the error for a few steps, as in the watchdog technique of Chamberlain,
/// Powell, Lemaréchal and Pedersen. If they do not recover, the method of multipliers goes on from
/// the last checkpoint. Full steps resume only well below the error at which they last began, so
/// either that error falls geometrically, or the method of multipliers runs on.
class Watchdog {
 public:
  /// Penalty ratios.
  struct Range {
    double least = 1;     ///< The kinks together are then about as stiff as the body.
    double deciding = 1;  ///< The greatest with which full steps decide the active set.
    double most = tuning::most_penalty;
  };

  enum class Verdict : std::uint8_t { proceed, checkpoint, retreat };

  Watchdog() = default;
  /// It begins with full steps. If the active set is `settled`, they are solved more closely.
  Watchdog(Range range, double penalty, bool settled)
      : range_(range), penalty_(penalty), kept_penalty_(range.least), settled_(settled) {}

  bool full_steps() const { return full_steps_; }
  /// Whether the last full step left the active set alone.
  bool settled() const { return settled_; }
  /// Whether it made progress.
  bool gaining() const { return full_steps_ && stalls_ == 0; }
  /// κ in the linear model.
  double penalty() const { return penalty_; }
  /// κ in the laws' response. Full steps keep it soft: a site that overshoots a kink then comes to
  /// rest on it, where a short step t would let it jump to and fro.
  double response_penalty() const {
    return full_steps_ ? std::min(penalty_, range_.deciding) : penalty_;
  }

  /// After a full step, and before the laws respond to it. Kinks that firm up from step to step
  /// find the active set on coarse scales before fine ones.
  void raise_penalty() {
    was_firm_ = penalty_ >= 1;
    penalty_ = std::min(
        penalty_ * (was_firm_ ? tuning::penalty_growth : tuning::soft_penalty_growth), range_.most);
  }

  /// Judges a full step by the error after it, which may be NaN.
  Verdict judge(double error, bool same_active_set) {
    settled_ = was_firm_ && same_active_set;
    if (error < tuning::progress * best_) {
      best_ = was_firm_ ? error : infinity;
      stalls_ = 0;
      if (!was_firm_ || gate_ < infinity) return Verdict::proceed;
      kept_penalty_ = response_penalty();
      return Verdict::checkpoint;
    }
    const int patience = gate_ < infinity ? tuning::later_patience : tuning::first_patience;
    return !std::isfinite(error) || ++stalls_ > patience ? Verdict::retreat : Verdict::proceed;
  }

  /// The iterate has been changed on purpose, so the errors so far no longer count.
  void forgive() {
    best_ = infinity;
    stalls_ = 0;
  }

  /// Hands over to the method of multipliers, at the last checkpoint.
  void retreat() {
    full_steps_ = false;
    penalty_ = kept_penalty_;
  }

  /// After a line search that has not minimised the augmented Lagrangian yet. Many in a row mean
  /// that a contact zone creeps by a node a step, as under a slender body. Softer kinks let it move
  /// freely again. Returns whether they have become softer.
  bool count_search() {
    if (++searches_ % tuning::searches_before_softening != 0 ||
        softenings_ == tuning::most_softenings)
      return false;
    ++softenings_;
    penalty_ = std::max(tuning::softening * penalty_, tuning::least_search_penalty);
    return true;
  }

  /// At an update of λ. The penalty grows while it is soft, or if the defect has fallen too little
  /// since the last update (Powell's rule).
  void count_update(double defect) {
    const double factor = softenings_ > 0 ? tuning::wary_growth : tuning::update_growth;
    if (penalty_ < 1 || defect > tuning::slow_update * last_defect_)
      penalty_ = std::min({factor * penalty_, range_.most, tuning::most_search_penalty});
    last_defect_ = defect;
    searches_ = 0;
  }

  /// After an update, whether full steps resume. The iterate is then their checkpoint.
  bool resumes(double error) {
    if (penalty_ < 1 || !(error < gate_)) return false;
    full_steps_ = true;
    settled_ = false;
    stalls_ = 0;
    best_ = error;
    gate_ = tuning::resume_below * error;
    kept_penalty_ = penalty_;
    penalty_ = std::min(tuning::resumed_growth * penalty_, range_.most);
    return true;
  }

 private:
  Range range_;
  bool full_steps_ = true;
  double penalty_ = 1;
  double kept_penalty_ = 1;  ///< At the checkpoint.
  bool settled_ = false;
  bool was_firm_ = false;   ///< The last full step had κ ≥ 1. Softer ones are not judged.
  double best_ = infinity;  ///< The least error of this run of full steps,
  int stalls_ = 0;          ///< and the steps since then.
  double gate_ = infinity;  ///< Full steps resume below this error.
  int searches_ = 0;
  int softenings_ = 0;
  double last_defect_ = infinity;
};

}  // namespace vhi::detail
