#include "support/testing.hpp"

namespace {

/// ψ(z) = |z| + sin(3z), with no help for the proximal map.
struct Wavy {
  double value(double z) const { return std::abs(z) + std::sin(3 * z); }
  double derivative(double z) const { return (z > 0 ? 1 : -1) + 3 * std::cos(3 * z); }
  std::array<double, 1> kinks() const { return {0}; }
};

struct SoftThreshold {
  double value(double z) const { return std::abs(z); }
  double derivative(double z) const { return z > 0 ? 1 : -1; }
  std::vector<double> kinks() const { return {0}; }
  double prox(double y, double t) const { return std::copysign(std::max(0.0, std::abs(y) - t), y); }
};

struct Saddle {
  double value(const SiteVector& z) const { return z[0] * z[0] + std::cos(z[0] + 2 * z[1]); }
  SiteVector gradient(const SiteVector& z) const {
    return Eigen::Vector2d(2 * z[0], 0) - std::sin(z[0] + 2 * z[1]) * Eigen::Vector2d(1, 2);
  }
};

std::vector<ScalarLaw> sample_laws() {
  const ScalarLaw layer = piecewise_linear({{-1, 0}, {0, 0}, {0, 2}, {0.4, 2}, {0.6, 1}, {1.6, 3}});
  const ScalarLaw sawtooth = piecewise_linear({{0, 0}, {0.5, 2}, {0.5, 0.5}, {1, 1}, {1, 0}});
  return {layer,       layer + unilateral(0.5), sawtooth,
          tresca(1.5), slip_weakening(2, 1, 3), slip_weakening(2, 1, 3) + layer + bounds(-0.7, 0.9),
          Wavy{},      SoftThreshold{},         SoftThreshold{} + layer,
          ScalarLaw()};
}

}  // namespace

TEST_CASE("a proximal map finds the lowest point that a search finds", "[laws][quick]") {
  Random random(2);
  for (const ScalarLaw& law : sample_laws()) {
    for (int trial = 0; trial < 40; ++trial) {
      const double y = random.uniform(-1.5, 1.5);
      const double t = random.log_uniform(1e-3, 0.1);
      const auto cost = [&](double p) { return law.value(p) + (p - y) * (p - y) / (2 * t); };
      double least = infinity;
      for (int k = -1000; k <= 1000; ++k) least = std::min(least, cost(k / 500.0));
      const double p = law.prox(y, t);
      CHECK(cost(p) <= least + 1e-12);
      const auto [low, high] = law.subdifferential(p);
      CHECK(std::clamp((y - p) / t, low - 1e-10, high + 1e-10) == (y - p) / t);
    }
  }
}

TEST_CASE("derivatives of laws and of their proximal maps match differences", "[laws][quick]") {
  Random random(3);
  for (const ScalarLaw& law : sample_laws()) {
    const double z = random.uniform(-0.6, 0.45);
    CHECK_THAT(law.subdifferential(z).first,
               near((law.value(z + 1e-6) - law.value(z - 1e-6)) / 2e-6, 1e-7));
    for (const int size : {1, 2, 3}) {
      const Law tested = size == 1 ? Law(law) : radial(law);
      const SiteVector y = random.vector(size);
      SiteVector p(size);
      Matrix slope(size, size);
      detail::model_of(tested).prox(size, y.data(), 0.05, p.data(), slope.data());
      for (int k = 0; k < size; ++k) {
        const SiteVector step = 1e-6 * Vector::Unit(size, k);
        CHECK(((tested.prox(y + step, 0.05) - tested.prox(y - step, 0.05)) / 2e-6 - slope.col(k))
                  .norm() < 1e-6);
      }
    }
  }
}

TEST_CASE("kinks and bounds are hit exactly", "[laws][quick]") {
  CHECK(tresca(2).prox(0.19, 0.1) == 0);
  CHECK((tresca(2) + unilateral(0.3)).prox(7, 0.1) == 0.3);
  CHECK(bilateral().prox(-4, 1) == 0);
  CHECK(radial(tresca(1)).prox(Point(0.6, 0, -0.79), 1).norm() == 0);
  CHECK(distance(radial(tresca(1)).prox(Point(3, 0, -4), 1), Point(2.4, 0, -3.2)) < 1e-15);
}

TEST_CASE("a law knows its nonconvexity", "[laws][quick]") {
  const auto laws = sample_laws();
  CHECK_THAT(laws[0].nonconvexity(), close_to(5, 1e-14));
  CHECK((laws[0] + unilateral(0.3)).nonconvexity() == 0);
  CHECK(laws[2].nonconvexity() == infinity);
  CHECK(laws[3].nonconvexity() == 0);
  CHECK(laws[4].nonconvexity() == 3);
  CHECK(laws[6].nonconvexity() == infinity);
  CHECK_THAT(piecewise_linear({{0.1, 0.3}, {0.3, 0.1}, {0.7, 0.9}, {1.1, 0.9}}).nonconvexity(),
             close_to(1, 1e-14));
}

TEST_CASE("a vector potential gets its proximal map from its gradient", "[laws][quick]") {
  const SiteVector y = Eigen::Vector2d(0.7, -0.2);
  const SiteVector p = vector_law(Saddle{}).prox(y, 0.15);
  CHECK((p + 0.15 * Saddle{}.gradient(p) - y).norm() < 1e-14);
}

TEST_CASE("laws refuse bad parameters", "[laws][quick]") {
  check_refused([] { piecewise_linear({{0, 0}}); }, {"two points"});
  check_refused([] { piecewise_linear({{1, 0}, {0, 0}}); }, {"ascend"});
  check_refused([] { piecewise_linear({{0, 0}, {1, std::nan("")}}); }, {"point 1", "nan"});
  check_refused([] { tresca(-1); }, {"bound", "-1"});
  check_refused([] { unilateral(-1) + bilateral(); }, {"admit no value"});
  check_refused([] { unilateral(std::nan("")); }, {"nan"});
  check_refused([] { custom_law({}); }, {"derivative"});
}
