#pragma once

#include <cstdint>

#include "vhi/core/types.hpp"
#include "vhi/solvers/detail/tuning.hpp"

namespace vhi::detail {

/// Tells when an attempt should end although it has not converged.
class StallTest {
 public:
  enum class Verdict : std::uint8_t { proceed, at_floor, stagnant };

  /// An attempt has so many steps for each tenfold fall of its residual.
  explicit StallTest(int patience) : patience_(patience) {}

  /// Takes each iterate's residual, and whether rounding could account for it.
  Verdict judge(double residual, bool near_floor) {
    const bool gains = residual < tuning::progress * best_;
    if (gains) best_ = residual;
    at_floor_ = near_floor && !gains ? at_floor_ + 1 : 0;
    if (at_floor_ > tuning::steps_at_floor) return Verdict::at_floor;
    if (residual < tuning::milestone_gain * milestone_) {
      milestone_ = residual;
      since_milestone_ = 0;
    }
    return ++since_milestone_ > patience_ ? Verdict::stagnant : Verdict::proceed;
  }

 private:
  int patience_;
  double best_ = infinity;
  double milestone_ = infinity;
  int at_floor_ = 0;
  int since_milestone_ = 0;
};

}  // namespace vhi::detail
