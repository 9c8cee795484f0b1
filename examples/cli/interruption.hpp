#pragma once

#include <csignal>
#include <initializer_list>
#include <stdexcept>

namespace cli {

/// Thrown where a run can stop and keep its steps.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("the run was interrupted") {}
};

inline volatile std::sig_atomic_t pending_signal = 0;

/// From now on, a request to stop only leaves a note. A second one ends the program at once.
inline void defer_interruptions() {
  const auto note = [](int signal) {
    pending_signal = signal;
    std::signal(signal, SIG_DFL);
  };
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, note) == SIG_IGN) std::signal(signal, SIG_IGN);  // as under nohup
  }
}

inline void stop_if_interrupted() {
  if (pending_signal != 0) throw Interrupted();
}

}  // namespace cli
