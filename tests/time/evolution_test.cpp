#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace {

SparseMatrix diagonal_matrix(const std::vector<double>& entries) {
  const int n = static_cast<int>(entries.size());
  SparseMatrix matrix(n, n);
  for (int i = 0; i < n; ++i) matrix.insert(i, i) = entries[i];
  return matrix;
}

Vector single(double value) {
  return Vector::Constant(1, value);
}

/// ∫₀ᵗ weight cos(t − s) u(s) ds by the trapezoidal rule.
struct CosineMemory {
  double weight = 1;
  std::vector<std::pair<double, Vector>> past{};

  Vector force(double t, const Vector& u) const {
    Vector sum = Vector::Zero(u.size());
    for (std::size_t k = 0; k < past.size(); ++k) {
      const auto& [from, earlier] = past[k];
      const double to = k + 1 < past.size() ? past[k + 1].first : t;
      const Vector& later = k + 1 < past.size() ? past[k + 1].second : u;
      sum += weight * (to - from) / 2 * (std::cos(t - from) * earlier + std::cos(t - to) * later);
    }
    return sum;
  }
  void advance(double t, const Vector& u) { past.emplace_back(t, u); }
};

/// A spring that loses stiffness with the greatest stretch that it has seen.
struct TiringSpring {
  double greatest = 0;

  Law law(double /*t*/) const { return piecewise_linear({{0, 0}, {1, 1 / (1 + greatest)}}); }
  void advance(double /*t*/, const SiteVector& z, const SiteVector& /*force*/) {
    greatest = std::max(greatest, z[0]);
  }
};

/// The force z exp(−z²) rises and then falls.
struct Hump {
  double value(double z) const { return -std::exp(-z * z) / 2; }
  double derivative(double z) const { return z * std::exp(-z * z); }
  std::vector<double> kinks() const { return {}; }
  double nonconvexity() const { return 0.45; }
};

/// u = 1 + sin t, with some of the terms.
struct Scalar {
  double mass = 0;
  double damping = 0;
  double relaxing = 0;
  double memory = 0;
  bool on_velocity = false;

  Evolution evolution() const {
    Problem problem(diagonal_matrix({3}), single(0));
    problem.add_site(Hump{}, {.unknowns = {0}});
    Evolution evolution(problem);
    if (mass > 0) evolution.set_mass(diagonal_matrix({mass}));
    if (damping > 0) evolution.set_damping(diagonal_matrix({damping}));
    if (relaxing > 0) evolution.add_relaxation(diagonal_matrix({relaxing}), 1);
    if (memory > 0) evolution.add_memory(CosineMemory{memory});
    if (on_velocity) evolution.act_on_velocity(0);
    // Without mass or damping, the start must follow from the load alone.
    if (mass + damping > 0) evolution.set_initial(single(1), single(mass > 0 ? 1 : 0));
    evolution.set_load([*this](double t) {
      const double s = std::sin(t);
      const double c = std::cos(t);
      const double delayed = 1 - std::exp(-t) + (s - c + std::exp(-t)) / 2;
      return single(-mass * s + damping * c + 3 * (1 + s) - relaxing * delayed +
                    memory * (s + t * s / 2) + Hump{}.derivative(on_velocity ? c : 1 + s));
    });
    return evolution;
  }

  double error(Schedule schedule, int* steps = nullptr) const {
    double worst = 0;
    schedule.end = 2;
    schedule.on_step = [&](const State& state) {
      worst = std::max(worst, std::abs(state.result.u[0] - 1 - std::sin(state.time)));
      if (steps != nullptr) ++*steps;
    };
    const State last = evolution().solve(schedule);
    REQUIRE(last.converged());
    if (schedule.scheme == TimeScheme::second_order)
      CHECK(std::abs(last.energy.imbalance()) < 5e-3 * last.energy.strain);
    return worst;
  }
};

}  // namespace

TEST_CASE("an evolution has the order of its scheme with every kind of term", "[time]") {
  const std::vector<Scalar> cases{{.mass = 1},
                                  {.damping = 1},
                                  {.relaxing = 2},
                                  {.memory = 2},
                                  {.damping = 1, .on_velocity = true},
                                  {.mass = 1, .on_velocity = true},
                                  {1, 1, 2, 2}};
  for (const Scalar& scalar : cases) {
    CAPTURE(scalar.mass, scalar.damping, scalar.relaxing, scalar.memory, scalar.on_velocity);
    CHECK_THAT(std::log2(scalar.error({.count = 160}) / scalar.error({.count = 320})),
               near(2, 0.15));
    if (scalar.mass + scalar.damping + scalar.relaxing == 0)
      continue;  // the memory has its own rule
    CHECK_THAT(std::log2(scalar.error({.count = 80, .scheme = TimeScheme::backward_euler}) /
                         scalar.error({.count = 160, .scheme = TimeScheme::backward_euler})),
               near(1, 0.15));
  }
}

TEST_CASE("steps adapt to a tolerance", "[time]") {
  for (const Scalar& scalar : {Scalar{.mass = 1}, Scalar{.damping = 1}, Scalar{.relaxing = 2}}) {
    int loose = 0;
    int tight = 0;
    CHECK(scalar.error({.count = 2, .tolerance = 1e-3}, &loose) < 1e-2);
    CHECK(scalar.error({.count = 2, .tolerance = 1e-5}, &tight) < 4e-4);
    CHECK(loose < 120);
    CHECK(tight > 2 * loose);
  }
  CHECK(warns(Scalar{.mass = 1}.evolution().solve({.count = 1, .end = 200, .tolerance = 1e-6}),
              "miss their tolerance"));
}

TEST_CASE("dry friction stops an oscillator where theory says", "[time][quick]") {
  // Each half period takes 2 × 0.15 off the amplitude: 1, −0.7, 0.4, −0.1.
  Problem problem(diagonal_matrix({1}), single(0));
  problem.add_site(tresca(0.15), {.unknowns = {0}});
  Evolution evolution(problem);
  evolution.set_mass(diagonal_matrix({1}));
  evolution.act_on_velocity(0);
  evolution.set_initial(single(1));
  const State last = evolution.solve({.count = 300, .end = 12});
  CHECK_THAT(last.result.u[0], near(-0.1, 5e-3));
  CHECK_THAT(last.velocity[0], near(0, 1e-8));
  CHECK_THAT(last.energy.dissipated, close_to(0.495, 0.01));
}

TEST_CASE("a mass that meets a rigid wall gains no energy, and its force does not ring",
          "[time][quick]") {
  Problem problem(diagonal_matrix({0}), single(2));
  problem.add_site(unilateral(0.93), {.unknowns = {0}});
  Evolution evolution(problem);
  evolution.set_mass(diagonal_matrix({1}));
  const auto check = [](const State& state) {
    CHECK(state.energy.imbalance() < 1e-9);
    if (state.time < 0.9) CHECK_THAT(state.result.u[0], close_to(state.time * state.time, 1e-9));
    if (state.time > 1.25) CHECK_THAT(state.result.multipliers[0], close_to(2, 1e-6));
  };
  const State last = evolution.solve({.count = 20, .end = 2, .on_step = check});
  CHECK(last.converged());
  CHECK(warns(last, "out of balance"));
}

TEST_CASE("a law's state and a memory see accepted steps alone", "[time][quick]") {
  const auto run = [](double memory, int count, std::vector<double>& times) {
    Problem problem(diagonal_matrix({1}), single(0));
    problem.add_site(ScalarLaw(), {.unknowns = {0}});
    Evolution evolution(problem);
    evolution.set_law(0, TiringSpring{});
    evolution.add_memory(CosineMemory{memory});
    evolution.set_load([](double t) { return single(std::sin(3 * t)); });
    return evolution.solve(
        {.count = count, .on_step = [&](const State& state) { times.push_back(state.time); }});
  };
  // The iteration on so strong a memory fails in steps of 1/4, and succeeds in those of 1/8.
  std::vector<double> cut_times;
  std::vector<double> short_times;
  const State cut = run(8, 4, cut_times);
  const State whole = run(8, 8, short_times);
  REQUIRE(cut.converged());
  CHECK(cut_times == short_times);
  CHECK_THAT(cut.result.u[0], close_to(whole.result.u[0], 1e-12));
  CHECK_THAT(cut.energy.dissipated, close_to(whole.energy.dissipated, 1e-12));
}

TEST_CASE("an evolution takes a model's problem, with its prescribed values", "[time]") {
  // u = t + x²/2 solves the heat equation.
  Diffusion rod{Lagrange(square_mesh({3, 1}), 2)};
  rod.fix(on({"left", "right"}), [](const Point& x, double t) { return t + x.x() * x.x() / 2; });
  Diffusion steady = rod;
  steady.source(-1);
  Evolution evolution(rod.problem(0));
  evolution.set_damping(rod.mass());
  evolution.set_load([&](double t) { return rod.problem(t).load(); });
  evolution.set_initial(solved(steady.problem(0)).u);
  Solver solver;
  const State last = evolution.solve({.count = 40}, {}, solver);
  CHECK(distance(last.result.u, solved(steady.problem(1)).u) < 1e-4);
  CHECK(solver.setups() == 1);
}

TEST_CASE("an evolution refuses bad data", "[time][quick]") {
  Evolution evolution(Problem(diagonal_matrix({1}), single(0)));
  check_refused([&] { evolution.set_mass(diagonal_matrix({-1})); }, {"mass", "semidefinite"});
  check_refused([&] { evolution.set_damping(diagonal_matrix({1, 1})); }, {"damping", "2 × 2"});
  check_refused([&] { evolution.add_relaxation(diagonal_matrix({0.5}), 0); }, {"time", "positive"});
  check_refused([&] { evolution.add_relaxation(diagonal_matrix({2}), 1); }, {"exceed A"});
  check_refused([&] { evolution.act_on_velocity(0); }, {"no site 0"});
  check_refused([&] { evolution.solve({.tolerance = -1}); }, {"tolerance"});
  evolution.set_initial(single(0), single(1));
  check_refused([&] { evolution.solve({}); }, {"velocity needs a mass"});
}

TEST_CASE("the force on a mass that follows a moving limit converges", "[time]") {
  for (const ScalarLaw& limit : {bilateral(), unilateral()}) {
    Problem problem(diagonal_matrix({0, 4 * std::numbers::pi * std::numbers::pi / 25}),
                    Eigen::Vector2d(10, 0));
    problem.add_site(limit, {.unknowns = {0}});
    Evolution evolution(problem);
    evolution.set_mass(diagonal_matrix({1, 1}));
    evolution.set_offset(0, [](double t) { return SiteVector::Constant(1, t - std::sin(t)); });
    evolution.set_initial(Eigen::Vector2d(0, 1));
    double worst = 0;
    const auto check = [&](const State& state) {
      if (state.time > 0.2)
        worst = std::max(worst, std::abs(state.result.multipliers[0] - 10 + std::sin(state.time)));
    };
    const State last = evolution.solve({.count = 800, .end = 10, .on_step = check});
    CHECK(worst < 1e-3);
    CHECK_THAT(last.result.u[1], near(1, 2e-3));  // a bystander, after two periods
  }
}
