// The transitions of Newton's main loop, which depend on numbers alone.

#include <vhi/solvers/detail/newton/watchdog.hpp>
#include <vhi/solvers/detail/stall_test.hpp>

#include "support/testing.hpp"

namespace {

using detail::StallTest;
using detail::Watchdog;

constexpr Watchdog::Range ratio_range{.least = 0.01, .deciding = 0.1, .most = 1e6};

Watchdog::Verdict full_step(Watchdog& watchdog, double error, bool same_active_set = false) {
  watchdog.raise_penalty();
  return watchdog.judge(error, same_active_set);
}

/// Takes full steps without progress, and returns how many it took to end them.
int steps_to_retreat(Watchdog& watchdog, double error) {
  int steps = 1;
  while (full_step(watchdog, error) != Watchdog::Verdict::retreat && steps < 100) ++steps;
  watchdog.retreat();
  return steps;
}

/// In the method of multipliers, with the penalty ratio 1.
Watchdog searching() {
  Watchdog watchdog({1, 1, 1e6}, 1, false);
  watchdog.retreat();
  return watchdog;
}

}  // namespace

TEST_CASE("full steps firm the kinks up, and are judged once those are firm", "[solvers][quick]") {
  Watchdog watchdog(ratio_range, ratio_range.least, false);
  for (double error = 1; watchdog.penalty() < 1; error *= 10) {
    CHECK(full_step(watchdog, error, true) == Watchdog::Verdict::proceed);
    CHECK(!watchdog.settled());
  }
  for (double error = 1; error > 1e-10; error /= 10) {
    CHECK(full_step(watchdog, error, true) == Watchdog::Verdict::checkpoint);
    CHECK(watchdog.settled());
  }
  CHECK(watchdog.penalty() == ratio_range.most);
  CHECK(watchdog.response_penalty() == ratio_range.deciding);
}

TEST_CASE("five full steps without progress lead back to the checkpoint", "[solvers][quick]") {
  Watchdog watchdog(ratio_range, 1, false);
  full_step(watchdog, 1);
  SECTION("in a row") {
    CHECK(steps_to_retreat(watchdog, 0.9) == 5);
  }
  SECTION("counted from the last progress") {
    for (const double error : {5.0, 5.0, 5.0, 0.5}) full_step(watchdog, error);
    CHECK(watchdog.gaining());
    CHECK(steps_to_retreat(watchdog, 0.5) == 5);
  }
  SECTION("or one that is not finite") {
    CHECK(steps_to_retreat(watchdog, std::nan("")) == 1);
  }
  CHECK(!watchdog.full_steps());
  CHECK(watchdog.penalty() == ratio_range.deciding);
  CHECK(watchdog.response_penalty() == watchdog.penalty());
}

TEST_CASE("full steps resume only at geometrically falling errors", "[solvers][quick]") {
  Watchdog watchdog = searching();
  for (double error = 1; error > 1e-10; error *= 0.029) {
    REQUIRE(watchdog.resumes(error));
    CHECK(watchdog.full_steps());
    // Their progress moves no checkpoint, and they get less patience.
    CHECK(full_step(watchdog, error / 2) == Watchdog::Verdict::proceed);
    CHECK(steps_to_retreat(watchdog, error) == 2);
    CHECK(watchdog.penalty() == 1);
    CHECK(!watchdog.resumes(0.031 * error));
  }
}

TEST_CASE("the penalty grows where an update of the multipliers gains little", "[solvers][quick]") {
  Watchdog watchdog = searching();
  watchdog.count_update(1);
  watchdog.count_update(0.1);
  CHECK(watchdog.penalty() == 1);
  watchdog.count_update(0.09);
  CHECK(watchdog.penalty() == 4);
  for (int update = 0; update < 20; ++update) watchdog.count_update(0.09);
  CHECK(watchdog.penalty() == 1e4);
}

TEST_CASE("many line searches soften the kinks, but only so often", "[solvers][quick]") {
  Watchdog watchdog = searching();
  for (int search = 1; search < 5; ++search) CHECK(!watchdog.count_search());
  CHECK(watchdog.count_search());
  CHECK(watchdog.penalty() < 0.1);
  CHECK(!watchdog.resumes(1));
  int softenings = 1;
  for (int search = 0; search < 1000; ++search) softenings += watchdog.count_search() ? 1 : 0;
  CHECK(softenings == 20);
}

TEST_CASE("an attempt ends when it stalls, and sooner at the rounding floor", "[solvers][quick]") {
  const auto end_of = [](double rate, bool near_floor) {
    StallTest test(300);
    for (int step = 1; step < 2000; ++step) {
      const StallTest::Verdict verdict = test.judge(std::pow(rate, step), near_floor);
      if (verdict != StallTest::Verdict::proceed) return std::pair(step, verdict);
    }
    return std::pair(0, StallTest::Verdict::proceed);
  };
  CHECK(end_of(1, true) == std::pair(17, StallTest::Verdict::at_floor));
  CHECK(end_of(1, false) == std::pair(301, StallTest::Verdict::stagnant));
  CHECK(end_of(0.99, false).second == StallTest::Verdict::proceed);
  CHECK(end_of(0.9, true).second == StallTest::Verdict::proceed);
}
