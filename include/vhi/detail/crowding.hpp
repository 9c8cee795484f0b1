#pragma once

#include <algorithm>
#include <chrono>

namespace vhi::detail {

/// Notices when other work has taken the cores.
///
/// A team then waits at every barrier for a thread that is not running, and is slower than one
/// thread alone. So after some such waits, the caller does all the work for a while.
class Crowding {
 public:
  using Clock = std::chrono::steady_clock;

  bool calls_for_one_thread(Clock::time_point now) const { return now < alone_until_; }

  /// `waited` is the time for which a thread was late at either end of a loop.
  void report(Clock::time_point now, Clock::duration waited) {
    if (now - std::max(window_start_, alone_until_) > window) {
      if (lost_ == Clock::duration::zero()) pause_ = shortest_pause;
      window_start_ = now;
      lost_ = {};
    }
    if (waited > stall) lost_ += std::min<Clock::duration>(waited, longest_stall);
    if (lost_ < most_lost) return;
    alone_until_ = now + pause_;
    pause_ = std::min<Clock::duration>(2 * pause_, longest_pause);
    lost_ = {};
  }

 private:
  using Milliseconds = std::chrono::milliseconds;

  /// Waking a thread takes far less, and a turn of the scheduler more.
  static constexpr Milliseconds stall{1};
  /// A single wait, however long, is no proof.
  static constexpr Milliseconds longest_stall{3};
  static constexpr Milliseconds most_lost{7};
  static constexpr Milliseconds window{100};
  static constexpr Milliseconds shortest_pause{200};
  static constexpr Milliseconds longest_pause{1600};

  Clock::time_point window_start_;
  Clock::time_point alone_until_;
  Clock::duration lost_{};
  Clock::duration pause_ = shortest_pause;
};

}  // namespace vhi::detail
