#pragma once

#include <cmath>

#include "vhi/core/detail/message.hpp"
#include "vhi/time/scheme.hpp"

namespace vhi::detail {

/// What `Steps` and `Schedule` have in common.
struct Pace {
  int count;
  double end;
  int max_cuts;
  TimeScheme scheme;
  double tolerance;
};

/// Divides a run into equal steps and halves of them. It reaches the end of each whole step, and
/// needs few different lengths, each of which costs a set-up.
class StepClock {
 public:
  explicit StepClock(const Pace& pace)
      : pace_(pace), halvings_(pace.tolerance > 0 ? most_halvings : 0) {
    require(pace.count > 0 && pace.end > 0 && std::isfinite(pace.end),
            "the number of steps and their end must be positive");
    require(pace.max_cuts >= 0 && pace.max_cuts <= 30, "max_cuts must lie in 0..30");
    require(pace.tolerance >= 0 && pace.tolerance < 1,
            "the tolerance of the steps must lie between 0 and 1; it is ", pace.tolerance);
  }

  bool finished() const { return done_ == pace_.count; }
  double step() const { return pace_.end / pace_.count * share(); }
  double target() const { return pace_.end * (done_ + share()) / pace_.count; }

  /// Halves the step after a failure, if it may.
  bool cut() { return ++cuts_ <= pace_.max_cuts; }

  /// Halves it for accuracy, if it may.
  bool refine() {
    if (halvings_ == most_halvings) return false;
    ++halvings_;
    return true;
  }

  /// A cut is undone as soon as the longer step fits, and a refinement then if `may_grow`.
  void advance(bool may_grow) {
    done_ += share();
    if (std::fmod(done_, 2 * share()) != 0) return;
    if (cuts_ > 0) {
      --cuts_;
    } else if (may_grow && halvings_ > 0) {
      --halvings_;
    }
  }

  /// The first steps have no estimate of their error, and so are that short.
  static constexpr int most_halvings = 10;

 private:
  double share() const { return std::ldexp(1.0, -cuts_ - halvings_); }

  Pace pace_;
  double done_ = 0;  ///< In whole steps; halving keeps it exact.
  int cuts_ = 0;
  int halvings_;
};

}  // namespace vhi::detail
