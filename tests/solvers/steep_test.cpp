#include <numbers>

#include "support/testing.hpp"

namespace {

/// j(|z|), known only by its gradient.
struct Round {
  Potential profile;
  double value(const SiteVector& z) const { return profile.value(z.norm()); }
  SiteVector gradient(const SiteVector& z) const {
    return profile.derivative(z.norm()) * z.normalized();
  }
  static double nonconvexity() { return 0; }
};

/// |z|, with the threshold of its proximal map doubled.
struct WrongShrink {
  static double value(double z) { return std::abs(z); }
  static double derivative(double z) { return std::copysign(1.0, z); }
  static std::vector<double> kinks() { return {0}; }
  static double prox(double y, double t) {
    return std::copysign(std::max(0.0, std::abs(y) - 2 * t), y);
  }
};

/// −½ log(1 − |z|²), which is infinite outside the unit ball.
struct BallBarrier {
  static double value(const SiteVector& z) {
    return -std::log(std::max(0.0, 1 - z.squaredNorm())) / 2;
  }
  static SiteVector gradient(const SiteVector& z) { return z / std::max(0.0, 1 - z.squaredNorm()); }
  static double nonconvexity() { return 0; }
};

/// A(u) = a u + g(u), entry by entry.
struct Hardening {
  int unknowns;
  double a;
  double (*g)(double);
  double (*slope)(double);
  int size() const { return unknowns; }
  Vector apply(const Vector& u) const { return a * u + u.unaryExpr(g); }
  Matrix jacobian(const Vector& u) const {
    return Vector(a + u.unaryExpr(slope).array()).asDiagonal();
  }
};

Potential power_law(double exponent) {
  return {
      .value = [=](double z) { return std::pow(std::abs(z), exponent) / exponent; },
      .derivative = [=](double z) { return std::copysign(std::pow(std::abs(z), exponent - 1), z); },
      .nonconvexity = 0};
}

Potential hyperbolic() {
  return {.value = [](double z) { return std::cosh(z); },
          .derivative = [](double z) { return std::sinh(z); },
          .nonconvexity = 0};
}

/// The root of a u + j′(u) = f, by bisection.
double balance(double a, const std::function<double(double)>& force, double f) {
  double low = 0;
  double high = f / a;
  for (int pass = 0; pass < 200; ++pass) {
    const double middle = (low + high) / 2;
    (a * middle + force(middle) > f ? high : low) = middle;
  }
  return low;
}

Problem springs(double a, const Vector& f) {
  return {(a * Matrix::Identity(f.size(), f.size())).sparseView(), f};
}

}  // namespace

TEST_CASE("a law that grows fast or starts steeply is solved", "[solvers][quick]") {
  const std::vector laws{hyperbolic(), power_law(1.2), power_law(1.5), power_law(4), power_law(30)};
  const Vector way{{0.6, 0.8}};
  for (int k = 0; k < std::ssize(laws); ++k) {
    for (const auto& [a, f] : {std::pair(1.0, 20.0), std::pair(1.0, 1e4), std::pair(1e-4, 3.0)}) {
      CAPTURE(k, a, f);
      const double exact = balance(a, laws[k].derivative, f);
      Problem scalar = springs(a, Vector{{f}});
      scalar.add_site(custom_law(laws[k]), {.unknowns = {0}});
      CHECK_THAT(solved(scalar).u[0], close_to(exact, 1e-7));
      for (const Law& law : {radial(custom_law(laws[k])), vector_law(Round{laws[k]})}) {
        Problem plane = springs(a, f * way);
        plane.add_site(law, {.unknowns = {0, 1}});
        CHECK(distance(solved(plane).u, exact * way) < 1e-7);
      }
    }
  }
}

TEST_CASE("a vector potential may be a barrier", "[solvers][quick]") {
  Problem problem = springs(1, Vector{{1, 0}});
  problem.add_site(BallBarrier{}, {.unknowns = {0, 1}});
  // u + u/(1 − u²) = 1 has the root 2 cos(3π/7).
  CHECK(distance(solved(problem).u, Vector{{2 * std::cos(3 * std::numbers::pi / 7), 0}}) < 1e-9);
}

TEST_CASE("a vector potential that pushes at the origin moves an unloaded body",
          "[solvers][quick]") {
  struct Offset {
    static double value(const SiteVector& z) { return (z - Vector{{3, 4}}).squaredNorm() / 2; }
    static SiteVector gradient(const SiteVector& z) { return z - Vector{{3, 4}}; }
    static double nonconvexity() { return 0; }
  };
  Problem problem = springs(1, Vector::Zero(2));
  problem.add_site(Offset{}, {.unknowns = {0, 1}});
  CHECK(distance(solved(problem).u, Vector{{1.5, 2}}) < 1e-9);
}

TEST_CASE("an operator that stiffens fast is solved, also by a kept solver", "[solvers][quick]") {
  const Hardening exponential{1, 1, [](double z) { return std::expm1(z); },
                              [](double z) { return std::exp(z); }};
  Problem problem(exponential, Vector{{0}});
  Solver solver;
  for (const double f : {200.0, -1000.0, 0.0, 1000.0}) {
    CAPTURE(f);
    problem.set_load(Vector{{f}});
    const Result result = solver.solve(problem);
    REQUIRE(result.converged());
    CHECK_THAT(exponential.apply(result.u)[0], near(f, 1e-7));
    CHECK(result.iterations() < 30);
  }
}

TEST_CASE("a small force is not lost where the operator has stiffened", "[solvers][quick]") {
  const Hardening ninth{3, 1e-6, [](double z) { return std::pow(z, 9); },
                        [](double z) { return 9 * std::pow(z, 8); }};
  const Vector exact{{15, -2, 4}};
  CHECK(distance(solved(Problem(ninth, ninth.apply(exact))).u, exact) < 1e-6);
}

TEST_CASE("the Poisson-Boltzmann equation levels off where the law bears the source", "[models]") {
  Diffusion ions{P1(triangle_mesh({16, 16}))};
  ions.fix("left");
  ions.source(1000);
  ions.domain_law(custom_law(hyperbolic()));
  CHECK_THAT(solved(ions).result.u.maxCoeff(), close_to(std::asinh(1000), 1e-6));
}

TEST_CASE("a wrong second derivative costs no accuracy", "[solvers][quick]") {
  Potential square = power_law(2);
  square.second_derivative = [](double) { return 2000.0; };
  Problem problem = springs(1, Vector{{3}});
  problem.add_site(custom_law(square), {.unknowns = {0}});
  CHECK_THAT(solved(problem).u[0], close_to(1.5, 1e-9));
}

TEST_CASE("a proximal map that is not that of its law is refused", "[solvers][quick]") {
  Problem problem = springs(1, Vector{{5}});
  problem.add_site(WrongShrink{}, {.unknowns = {0}});
  check_refused([&] { solve(problem); }, {"site 0", "prox is not that of its derivative"});
}

TEST_CASE("a convex kink that is not declared is found, and not taken for a fall",
          "[solvers][quick]") {
  for (const double kink : {0.0, 0.3}) {
    Problem problem = springs(1, Vector{{0.5}});
    problem.add_site(custom_law({.value = [=](double z) { return std::abs(z - kink); },
                                 .derivative = [=](double z) { return z > kink ? 1.0 : -1.0; },
                                 .nonconvexity = 0}),
                     {.unknowns = {0}});
    CHECK_THAT(solved(problem).u[0], near(kink, 1e-10));
    CHECK(check_uniqueness(problem).guaranteed);
  }
}

TEST_CASE("a load that barely exceeds the friction is solved", "[solvers][quick]") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Vector way = Random(seed).vector(2).normalized();
    const double excess = std::pow(10.0, -8 - seed / 25.0);
    Problem slider = springs(0.7, (1.3 + excess) * way);
    slider.add_site(radial(tresca(1.3)), {.unknowns = {0, 1}});
    CHECK((solved(slider).u - excess / 0.7 * way).norm() < 1e-9);
  }
}

TEST_CASE("an A that is far softer than the laws gives no wrong result", "[models]") {
  // Total variation with a weight above 1/4 levels a step of height 1, whatever k is.
  for (const double k : {1e-6, 1e-9, 1e-12, 1e-15, 1e-18}) {
    CAPTURE(k);
    Diffusion image(P1(triangle_mesh({10, 10})), k);
    image.source([](const Point& x) { return x.x() < 0.5 ? 1.0 : 0.0; });
    image.domain_law(piecewise_linear({{0, 0}, {1, 1}}));
    image.gradient_law(tresca(0.3));
    const Result result = image.solve().result;
    if (k >= 1e-9) REQUIRE(result.converged());
    if (result.converged())
      CHECK(distance(result.u, Vector::Constant(result.u.size(), 0.5)) < 1e-6);
  }
}

TEST_CASE("a vector potential with a kink and no proximal map is asked for one",
          "[solvers][quick]") {
  struct Cone {
    static double value(const SiteVector& z) { return (z - Vector{{0.2, 0.1}}).norm(); }
    static SiteVector gradient(const SiteVector& z) {
      return (z - Vector{{0.2, 0.1}}).normalized();
    }
    static double nonconvexity() { return 0; }
  };
  struct Pyramid {
    static double value(const SiteVector& z) { return z.cwiseAbs().sum(); }
    static SiteVector gradient(const SiteVector& z) { return z.cwiseSign(); }
  };
  for (const Law& law : {vector_law(Cone{}), vector_law(Pyramid{})}) {
    Problem problem = springs(1, Vector{{1.5, 0.5}});
    problem.add_site(law, {.unknowns = {0, 1}});
    check_refused([&] { solve(problem); }, {"site 0", "kink near", "prox(y, t)"});
  }
}
