#include "paper/hemisphere.hpp"
#include "support/manufactured.hpp"

namespace {

struct Orders {
  double energy;
  double l2;
};

Orders orders_of(const std::vector<int>& sizes, const std::function<Comparison(int)>& errors) {
  std::vector<std::array<double, 2>> energy;
  std::vector<std::array<double, 2>> l2;
  for (const int n : sizes) {
    const Norms error = errors(n).error;
    energy.push_back({1.0 / n, error.energy});
    l2.push_back({1.0 / n, error.l2});
  }
  return {log_slope(energy), log_slope(l2)};
}

/// Also checks that the finest solution visits every part of its laws.
Orders orders_of(const Manufactured& exact, const std::string& kind, const std::vector<int>& sizes,
                 int order = 1) {
  return orders_of(sizes, [&](int n) {
    const Solution solution = solved(exact.model(unit_mesh(kind, n), order));
    const auto visits = [&](const std::function<bool(const ContactPoint&)>& state) {
      return n < sizes.back() || std::ranges::count_if(solution.contact, state) >= 2;
    };
    CHECK(visits([](const auto& p) { return p.state == ContactState::stick; }));
    CHECK(visits(
        [](const auto& p) { return p.state == ContactState::slip && p.slip.norm() > 0.01; }));
    if (exact.problem != 2) {
      CHECK(visits([](const auto& p) {
        return std::abs(p.penetration) < 1e-12 && p.pressure > 0.05 && p.pressure < 0.45;
      }));
      CHECK(visits([](const auto& p) { return p.penetration > 0.02 && p.penetration < 0.06; }));
    }
    if (exact.problem == 3)
      CHECK(visits(
          [](const auto& p) { return std::abs(p.penetration - Manufactured::gap) < 1e-12; }));
    return exact.errors(solution);
  });
}

}  // namespace

TEST_CASE("the three contact problems converge at orders 1 and 2", "[convergence]") {
  for (const int problem : {1, 2, 3}) {
    for (const char* kind : {"triangles", "squares"}) {
      CAPTURE(problem, kind);
      const Orders orders = orders_of({.problem = problem}, kind, {32, 64, 128});
      CHECK_THAT(orders.energy, near(1, 0.1));
      CHECK_THAT(orders.l2, near(2, 0.1));
    }
  }
}

TEST_CASE("the wider framework converges at order 1", "[convergence]") {
  Manufactured exact{.problem = 3};
  std::string kind = "triangles";
  SECTION("Voronoi cells") {
    kind = "voronoi";
  }
  SECTION("Gauss quadrature") {
    exact.quadrature = Quadrature::gauss;
  }
  SECTION("a rotated domain") {
    exact.rotation = Eigen::AngleAxisd(0.6, Point::UnitZ()).toRotationMatrix();
  }
  SECTION("a nonlinear material") {
    exact.material = hencky(8, 6, 3, 0.1);
    exact.stress = [](const Tensor& e) -> Tensor {
      const Tensor deviator = e - e.trace() / 3 * Tensor::Identity();
      return 8 * e.trace() * Tensor::Identity() +
             (6 + 6 / std::sqrt(1 + 100 * deviator.squaredNorm())) * deviator;
    };
  }
  SECTION("a material that is not symmetric") {
    exact.material = {.stiffness = Matrix{{12, 4, 3}, {4, 12, 0}, {-3, 0, 4}}};
    exact.stress = [](const Tensor& e) {
      const double shear = 8 * e(0, 1) - 3 * e(0, 0);
      return Tensor{{12 * e(0, 0) + 4 * e(1, 1) + 6 * e(0, 1), shear, 0},
                    {shear, 4 * e(0, 0) + 12 * e(1, 1), 0},
                    {0, 0, 0}};
    };
  }
  CHECK_THAT(orders_of(exact, kind, {16, 32, 64}).energy, near(1, 0.1));
}

TEST_CASE("the three contact problems converge at order 1 in 3D", "[convergence]") {
  for (const int problem : {1, 2, 3}) {
    Manufactured exact{.problem = problem, .dimension = 3};
    if (problem == 3)
      exact.rotation = Eigen::AngleAxisd(0.7, Point(1, 2, 2) / 3).toRotationMatrix();
    CHECK_THAT(orders_of(exact, "tetrahedra", {8, 16}).energy, near(1, 0.1));
  }
}

TEST_CASE("virtual elements of order k converge at order k", "[convergence]") {
  // Order k needs a pressure that is smooth on each facet, so the law's kinks are met at x = 1/2
  // and 5/8.
  const Manufactured exact{.problem = 3, .peak = 0.7 / 27, .trough = 2.0 / 27};
  for (const int order : {2, 3})
    CHECK_THAT(orders_of(exact, "squares", {8, 16, 32}, order).energy, near(order, 0.1));
}

TEST_CASE("a non-monotone law in the domain converges", "[convergence]") {
  // u = s² sign(s) (1 + y) with a dead zone round x = 1/2, where the sink rests in its jump.
  const auto s = [](const Point& x) { return x.x() - std::clamp(x.x(), 0.375, 0.625); };
  const auto u = [=](const Point& x) { return s(x) * std::abs(s(x)) * (1 + x.y()); };
  const auto gradient = [=](const Point& x) {
    return Tensor{
        {2 * std::abs(s(x)) * (1 + x.y()), s(x) * std::abs(s(x)), 0}, {0, 0, 0}, {0, 0, 0}};
  };
  for (const char* kind : {"triangles", "squares"}) {
    const Orders orders = orders_of({16, 32, 64}, [&](int n) {
      Diffusion model(Vem(unit_mesh(kind, n)));
      model.fix({}, u);
      model.domain_law(slip_weakening(2, 1, 10));
      model.source([&](const Point& x) {
        return (s(x) == 0 ? 0 : -std::copysign(2 + 2 * x.y(), s(x))) +
               std::clamp(8 * x.x() - 4, -1.0, 1.0) * (1 + std::exp(-10 * std::abs(u(x))));
      });
      return compare(solved(model), {u}, gradient);
    });
    CHECK_THAT(orders.energy, near(1, 0.1));
  }
}

TEST_CASE("the hemisphere obstacle converges at order 1", "[convergence]") {
  const auto gradient = [](const Point& at) {
    const Point x = hemisphere::from_centre(at);
    Tensor g = Tensor::Zero();
    g.row(0) =
        x * (x.norm() < hemisphere::contact_radius ? -1 / hemisphere::exact(at)
                                                   : -hemisphere::strength / x.squaredNorm());
    return g;
  };
  const Orders orders = orders_of({32, 64, 128}, [&](int n) {
    return compare(solved(hemisphere::model(n)), {hemisphere::exact}, gradient);
  });
  CHECK_THAT(orders.energy, near(1, 0.1));
}

TEST_CASE("a nonlinear material has the right Jacobian, and both solvers agree on it",
          "[models][quick]") {
  const Problem problem = Manufactured{.problem = 3, .material = hencky(8, 6, 2, 0.05)}
                              .model(triangle_mesh({4, 4}))
                              .problem();
  const Vector u = solved(problem).u;
  const Vector v = 1e-7 * Random(7).vector(problem.size());
  CHECK(distance(problem.jacobian(u) * v, (problem.apply(u + v) - problem.apply(u - v)) / 2) <
        1e-6);
  CHECK(distance(solved(problem, {.method = Method::proximal}).u, u) < 1e-8);
}
