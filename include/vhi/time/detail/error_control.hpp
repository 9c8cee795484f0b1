#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "vhi/time/detail/motion.hpp"
#include "vhi/time/detail/step_clock.hpp"

namespace vhi::detail {

/// Estimates the error that one step adds, from a divided difference of the last solutions.
///
/// It is measured in the energy, and relative to the greatest energy so far. With inertia, an error
/// e in u counts as one of e/step in the velocity.
class ErrorControl {
 public:
  ErrorControl(const Pace& pace, const TimeMatrices& matrices, ScaledMatrix stiffness)
      : pace_(pace),
        matrices_(matrices),
        stiffness_(std::move(stiffness)),
        order_(pace.scheme == TimeScheme::second_order ? 2 : 1) {}

  /// The error over the tolerance; NaN while there are too few steps to tell.
  double excess(const Motion& next) const {
    if (count(past_) <= order_) return not_a_number;
    const double step = next.time - past_.back().time;
    // The error constants 2/9 of BDF2 and 1/2 of backward Euler, times (order + 1)!.
    const double factor = (order_ == 2 ? 4.0 / 3 : 1) * std::pow(step, order_ + 1);
    Vector error = zeros(next.u.size());
    const auto include = [&](double time, const Vector& u) {
      double weight = time == next.time ? factor : factor / (time - next.time);
      for (const Sample& other : past_) weight /= other.time == time ? 1 : time - other.time;
      add_scaled(error, weight, u);
    };
    include(next.time, next.u);
    for (const Sample& sample : past_) include(sample.time, sample.u);

    // Near a start from rest, the scale is what a whole step would reach at the present rate.
    const double whole = pace_.end / pace_.count / step;
    const double ahead = energy(combination(whole, next.u, -whole, past_.back().u));
    const double scale = std::max({greatest_, energy(next), ahead, noise(next.u, step)});
    const double wrong = energy(error) + quadratic(matrices_.mass, error) / (step * step);
    return wrong > 0 ? std::sqrt(wrong / scale) / pace_.tolerance : 0;
  }

  /// Whether a step twice as long would still be well within the tolerance.
  bool allows_more(double excess) const { return std::ldexp(excess, order_ + 2) < 1; }

  void record(const Motion& accepted) {
    greatest_ = std::max(greatest_, energy(accepted));
    past_.push_back({accepted.time, accepted.u});
    if (count(past_) > order_ + 1) past_.pop_front();
  }

  void forget() {
    past_.clear();
    greatest_ = 0;
  }

 private:
  struct Sample {
    double time;
    Vector u;
  };

  static double quadratic(const ScaledMatrix& m, const Vector& v) {
    return m ? std::abs(dot(v, m.times(v))) : 0;
  }

  double energy(const Vector& u) const {
    return quadratic(stiffness_, u) + quadratic(matrices_.damping, u) / pace_.end;
  }
  double energy(const Motion& motion) const { return energy(motion.u) + 2 * motion.energy.kinetic; }

  /// A body that moves rigidly has no energy but the solver's error, which must not count.
  double noise(const Vector& u, double step) const {
    constexpr double solved_to = 1e-8;
    const double stiff = sum(diagonal_of(*stiffness_.matrix)) * std::pow(largest(u), 2) +
                         quadratic(matrices_.mass, u) / (step * step);
    return stiff * std::pow(solved_to / pace_.tolerance, 2);
  }

  Pace pace_;
  const TimeMatrices& matrices_;
  ScaledMatrix stiffness_;
  int order_;
  std::deque<Sample> past_;
  double greatest_ = 0;
};

}  // namespace vhi::detail
