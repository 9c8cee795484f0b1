#include "support/bodies.hpp"
#include "support/manufactured.hpp"

namespace {

/// Two unit boxes with a known solution. Its jump runs through the falling branch of a compliance,
/// and slips under weakening friction. Displacements are of the size `unit`, so that nothing slides
/// far.
struct KnownJump {
  int d;
  static constexpr double unit = 1e-5;
  static constexpr double young = 10 / unit;

  static Dual penetration(const Dual& x) { return 0.01 + 0.08 * x * x + 0.01 * sin(3.0 * x); }
  static Dual slip(const Dual& x) { return 0.1 + 0.05 * cos(2.0 * x); }
  static ScalarLaw compliance() {
    return piecewise_linear({{0, 0}, {0.02 * unit, 0.6}, {0.06 * unit, 0.56}, {0.16 * unit, 1.56}});
  }
  static ScalarLaw friction() { return slip_weakening(0.3, 0.2, 3 / unit); }

  std::array<Dual, 3> formula(const Point& at, bool upper) const {
    std::array<Dual, 3> p{at[0], at[1], at[2]};
    for (int a = 0; a < 3; ++a) p[a].slope[a] = 1;
    const Dual height = p[d - 1];
    std::array<Dual, 3> u{0.1 * sin(2.0 * height + p[0]),
                          d == 3 ? 0.05 * p[0] * cos(p[1] + height) : 0, 0};
    u[d - 1] = 0.1 * cos(height) * sin(2.0 * p[0] + p[1]);
    if (!upper) return u;
    u[0] = u[0] + cos(height) * slip(p[0]);
    u[d - 1] = u[d - 1] - exp(0.0 - height) * penetration(p[0]);
    return u;
  }

  Point value(const Point& x) const {
    const auto u = formula(x, x[d - 1] > 0);
    return unit * Point(u[0].value, u[1].value, u[2].value);
  }

  Tensor gradient(const Point& x, bool upper) const {
    const auto u = formula(x, upper);
    Tensor g = Tensor::Zero();
    for (int e = 0; e < d * d; ++e) g(e % d, e / d) = unit * u[e % d].slope[e / d];
    return g;
  }

  Tensor stress(const Point& x, bool upper) const {
    const Tensor g = gradient(x, upper);
    return young / 1.3 * ((g + g.transpose()) / 2 + 0.75 * g.trace() * Tensor::Identity());
  }

  Elasticity model(const Family& family, const Mesh& mesh) const {
    Elasticity body = family.body(mesh, {.young = young, .poisson = 0.3});
    body.fix(on({"lower.bottom", "upper.top"}), [*this](const Point& x) { return value(x); });
    body.body_force([*this](const Point& x) {
      Point force = Point::Zero();
      for (int k = 0; k < d; ++k)
        force -= (stress(x + 1e-5 * Point::Unit(k), x[d - 1] > 0) -
                  stress(x - 1e-5 * Point::Unit(k), x[d - 1] > 0))
                     .col(k) /
                 2e-5;
      return force;
    });
    for (const Group& side : mesh.groups()) {
      if (side.dimension == d) continue;
      const bool upper = side.name.starts_with("upper");
      const double inner = side.name == "upper.bottom" ? 1 : side.name == "lower.top" ? -1 : 0;
      body.traction(
          side.name,
          [*this, upper, inner, n = mesh.facet_normal(side.members[0])](const Point& x) -> Point {
            const double pressure =
                compliance().subdifferential(unit * penetration(x.x()).value).first;
            const double shear = friction().subdifferential(unit * slip(x.x()).value).first;
            return stress(x, upper) * n +
                   inner * (shear * Point::UnitX() - pressure * Point::Unit(d - 1));
          });
    }
    add_interface(body, {.compliance = compliance(), .friction = friction()});
    return body;
  }

  double error(const Solution& solution) const {
    return compare(
               solution, [&](const Point& x) { return value(x); },
               [&](const Point& x) { return gradient(x, x[d - 1] > 0); })
        .error.energy;
  }
};

}  // namespace

TEST_CASE("a non-monotone interface converges at the optimal order, and is estimated", "[bodies]") {
  for (const Family& family : {Family{"triangles"},
                               {"triangles", 2},
                               {"squares"},
                               {"squares", 2},
                               {"voronoi", 1, true},
                               {"tetrahedra"},
                               {"hexahedra", 2}}) {
    CAPTURE(family);
    const KnownJump exact{family.dimension()};
    std::vector<std::array<double, 2>> errors;
    for (const int k : exact.d == 2 ? std::vector{2, 4, 8} : std::vector{1, 2, 3}) {
      const int n = (exact.d == 3 && family.order == 2 ? 1 : 2) * k;
      const Mesh mesh = stacked(box_mesh(family.cells, {n, n, n}),
                                box_mesh(family.cells, {n + k, exact.d == 2 ? n + k : n, n}));
      const Elasticity body = exact.model(family, mesh);
      const Solution solution = solved(body);
      errors.push_back({1.0 / k, exact.error(solution)});
      if (mesh.is_simplicial() || family.is_virtual)
        CHECK(std::abs(std::log2(estimate_error(body, solution).error / errors.back()[1])) < 1);
    }
    CHECK(log_slope(errors) > family.order - 0.1);
  }
}

TEST_CASE("the estimator sees no error in a uniform stress across an interface",
          "[bodies][quick]") {
  for (const bool tied : {false, true}) {
    for (const double ratio : {1.0, 100.0}) {
      Elasticity body(P1(stacked(triangle_mesh({3, 2}), triangle_mesh({4, 2}))), {.young = 1000});
      body.material("upper", {.young = 1000 * ratio});
      body.fix("lower.bottom");
      body.fix("upper.top", {0, -1e-3});
      add_interface(body, {.tied = tied});
      CHECK(estimate_error(body, solved(body)).relative < 1e-8);
    }
  }
}

TEST_CASE("adaptivity finds the contact of two cylinders", "[bodies]") {
  const auto cap = [](int n, double up) {
    return triangle_mesh({n, n}).quadratic().transformed([up](const Point& unit) {
      const double x = 0.6 * unit.x();
      return Point(x, up * ((1 - unit.y()) * (1 - std::sqrt(1 - x * x)) + unit.y()), 0);
    });
  };
  constexpr double a = 0.04;
  const double force = std::numbers::pi * (500 / 0.91) * a * a / 2;
  const auto pose = [&](const Mesh& mesh) {
    Elasticity body(Lagrange(mesh, 2), {.young = 1000, .poisson = 0.3});
    body.fix("lower.top");
    body.fix(on({"lower.left", "upper.left"}), Axis::x);
    body.pressure("upper.top", force / 1.2);
    body.contact("upper.bottom", {.against = "lower.bottom"});
    return body;
  };
  const AdaptiveResult result = solve_adaptively(
      join({{"lower", cap(4, -1)}, {"upper", cap(5, 1)}}), pose, {.tolerance = 0.005});
  CHECK(result.solution.unknowns < 20000);
  CHECK_THAT(result.solution.zones[0].max_pressure,
             close_to(2 * force / (std::numbers::pi * a), 0.02));
}

TEST_CASE("the uniqueness check weighs an interface's law against both bodies", "[bodies]") {
  for (const double fall : {100, 900}) {
    Elasticity body(Lagrange(stacked(square_mesh({3, 2}), square_mesh({4, 2}))), {.young = 1000});
    body.fix("lower.bottom");
    body.fix("upper.top", {0, -1e-3});
    body.fix({}, Axis::x);
    add_interface(
        body,
        {.compliance = piecewise_linear({{0, 0}, {1e-3, 1}, {2e-3, 1 - 1e-3 * fall}, {1, 1000}})});
    // The softest jump is the uniform one, against two springs of 1000 in series.
    const Uniqueness report = check_uniqueness(body);
    CHECK_THAT(report.energy_ratio, close_to(fall / 500, 1e-6));
    CHECK(report.guaranteed == (fall < 500));
    if (report.guaranteed) CHECK(error_bound(body, solved(body)) < 1e-9);
  }
}
