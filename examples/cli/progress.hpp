#pragma once

#include <array>
#include <chrono>
#include <cstdio>
#include <string>
#include <vhi/core/result.hpp>

namespace cli {

/// Tells how far a run has come: on a terminal in one line that changes, and elsewhere in a line
/// now and then.
class Progress {
 public:
  explicit Progress(bool terminal) : terminal_(terminal) {}

  /// Since the run began.
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  void show(const std::string& state) const {
    if (terminal_) std::fprintf(stderr, "\r\033[K%s", state.c_str());
  }

  void show_iteration(const vhi::Iteration& step) const {
    std::array<char, 100> line{};
    std::snprintf(line.data(), line.size(), "iteration %d: residual %.1e, %d active sites",
                  step.number, step.residual.max(), step.active_sites);
    show(stage_ + line.data());
  }

  void finish_step(int number, double time, double end) {
    constexpr double interval = 10;  // in seconds
    std::array<char, 100> line{};
    std::snprintf(line.data(), line.size(), "step %d, t = %g of %g", number, time, end);
    stage_ = std::string(line.data()) + ", ";
    if (terminal_ || seconds() < last_line_ + interval) return;
    last_line_ = seconds();
    std::fprintf(stderr, "progress: %s, after %.0f s\n", line.data(), last_line_);
  }

  void begin_mesh(std::size_t number) { stage_ = "mesh " + std::to_string(number) + ", "; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool terminal_;
  std::string stage_;
  double last_line_ = 0;  ///< The seconds at the last line of progress.
};

}  // namespace cli
