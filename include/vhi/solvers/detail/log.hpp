#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "vhi/solvers/options.hpp"

namespace vhi {
class Solver;
}

namespace vhi::detail {

/// The budget, the history and the events of one whole solve. All its attempts and passes share it.
class Log {
 public:
  static constexpr int default_budget = 20'000;

  explicit Log(const Options& options)
      : limit_(options.max_iterations.value_or(default_budget)), observer_(options.on_iteration) {}

  /// While it lives, at most so many further iterations are allowed.
  class Allowance {
   public:
    Allowance(Log& log, int iterations)
        : log_(log),
          limit_(std::exchange(log.limit_, std::min(log.limit_, log.size() + iterations))) {}
    Allowance(const Allowance&) = delete;
    Allowance& operator=(const Allowance&) = delete;
    ~Allowance() { log_.limit_ = limit_; }

   private:
    Log& log_;
    int limit_;
  };

  /// The iterations so far.
  int size() const { return count(history_); }
  bool exhausted() const { return size() >= limit_; }
  /// The iterations after the first so many.
  std::span<const Iteration> since(int first) const { return std::span(history_).subspan(first); }

  void record(Iteration iteration) {
    iteration.number = size() + 1;
    history_.push_back(iteration);
    if (observer_) observer_(iteration);
  }

  void note(EventKind kind) { events_.push_back({size(), kind}); }

  /// Adds the effort of a solve that had a log of its own.
  void append(const Result& result) {
    for (const Event& event : result.events)
      events_.push_back({size() + event.iteration, event.kind});
    for (const Iteration& iteration : result.history) record(iteration);
  }

  /// Gives a result the history and the events so far.
  void report(Result& result) const {
    result.history = history_;
    result.events = events_;
  }

 private:
  int limit_;
  std::function<void(const Iteration&)> observer_;
  std::vector<Iteration> history_;
  std::vector<Event> events_;
};

/// `Solver::solve` as one part of a larger solve. The log replaces the options' `max_iterations`
/// and `on_iteration`, and the result has all of its history and events.
Result solve_logged(Solver& solver, const Problem& problem, const Options& options, Log& log);

}  // namespace vhi::detail
