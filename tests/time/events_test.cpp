#include <algorithm>
#include <cmath>

#include "support/testing.hpp"

namespace step_events {

int count_of(const Result& result, EventKind kind) {
  return static_cast<int>(std::ranges::count(result.events, kind, &Event::kind));
}

/// Compares the results of a run with the iterations that an observer has seen.
struct Account {
  int seen = 0;
  int reported = 0;
  int steps = 0;
  int cuts = 0;
  int passes = 0;

  Options options(std::optional<int> cap = {}) {
    return {.max_iterations = cap, .on_iteration = [this](const Iteration&) { ++seen; }};
  }

  void add(const Result& result) {
    ++steps;
    reported += result.iterations();
    cuts += count_of(result, EventKind::cut_step);
    passes += count_of(result, EventKind::extra_pass);
    CHECK(reported == seen);
    for (int k = 0; k < result.iterations(); ++k) REQUIRE(result.history[k].number == k + 1);
    CHECK(std::ranges::is_sorted(result.events, {}, &Event::iteration));
    CHECK((result.events.empty() || result.events.back().iteration <= result.iterations()));
  }
};

Diffusion membrane() {
  Diffusion model(P1(triangle_mesh({16, 16})));
  model.fix({});
  model.source([](const Point&, double t) { return -20 * t; });
  model.obstacle(-0.3);
  return model;
}

TEST_CASE("plain load steps have no events", "[time]") {
  Account account;
  const auto on_step = [&](const Solution& step) { account.add(step.result); };
  REQUIRE(membrane().solve_steps({.count = 4, .on_step = on_step}, account.options()).converged());
  CHECK(account.steps == 4);
  CHECK(account.cuts + account.passes == 0);
}

TEST_CASE("a step that fails reports all its attempts", "[time]") {
  Diffusion model = membrane();
  model.source(-20);  // which no cut lessens
  Account account;
  const Result result = model.solve_steps({.count = 1, .max_cuts = 3}, account.options(2)).result;
  account.add(result);
  CHECK(result.status == Status::iteration_limit);
  CHECK(result.iterations() == 4 * 2);
  CHECK(account.cuts == 3);
  CHECK(result.events.back().iteration >= 3 * 2);
}

TEST_CASE("a step that was cut reports the attempts before it", "[time]") {
  Account account;
  Diffusion model(P1(triangle_mesh({4, 4})));
  model.obstacle(0.0);
  // Until a step is accepted, the source lifts the membrane off beyond t = 0.3.
  model.source([&](const Point&, double t) { return account.steps == 0 && t > 0.3 ? 1 : -1; });
  const auto on_step = [&](const Solution& step) {
    CHECK(count_of(step.result, EventKind::cut_step) == (step.time == 0.25 ? 2 : 0));
    account.add(step.result);
  };
  REQUIRE(model.solve_steps({.count = 1, .on_step = on_step}, account.options()).converged());
  CHECK(account.steps == 3);
}

TEST_CASE("the search for the first touch counts as extra passes", "[time]") {
  Elasticity block(P1(triangle_mesh({24, 6})), {.young = 100, .poisson = 0.3});
  block.fix("top", {0.0, [](const Point&, double t) { return -0.55 * t; }});
  block.contact("bottom", {.obstacle = ball({0.5, -1.5, 0}, 1), .friction = coulomb(0.3)});
  Account account;
  const auto on_step = [&](const Solution& step) { account.add(step.result); };
  REQUIRE(block.solve_steps({.count = 1, .on_step = on_step}, account.options()).converged());
  CHECK(account.steps == 2);
  CHECK(account.passes > 12);
  CHECK(account.cuts == 0);
}

TEST_CASE("an evolution reports its start, its refined steps and its impacts", "[time]") {
  SparseMatrix one(1, 1);
  one.insert(0, 0) = 1;
  Problem problem(one, Vector::Constant(1, -3));
  problem.add_site(bounds(-1, infinity), {.unknowns = {0}});
  Evolution fall(problem);
  fall.set_mass(one);
  const double tolerance = GENERATE(0.0, 1e-4);
  Account account;
  const auto on_step = [&](const State& state) { account.add(state.result); };
  const State last = fall.solve({.count = 20, .end = 2, .tolerance = tolerance, .on_step = on_step},
                                account.options());
  REQUIRE(last.converged());
  CHECK(account.passes > 0);
  CHECK((account.cuts > 0) == (tolerance > 0));
  CHECK(last.warning_codes.size() == last.warnings.size());
}

}  // namespace step_events
