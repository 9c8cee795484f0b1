#include <cmath>
#include <numbers>

#include "support/families.hpp"

namespace domain_laws {

constexpr double pi = std::numbers::pi;

/// With s = |x − centre|² − R², u = height + max(s, 0)² touches the obstacle `height` in a ball.
/// The source is −Δu outside the ball, and less in it.
struct Dent {
  int d;
  Point centre{0.47, 0.52, d == 3 ? 0.49 : 0};
  double radius = 0.3;

  double s(const Point& x) const { return (x - centre).squaredNorm() - radius * radius; }
  static double height(const Point& x) { return 0.1 * std::sin(2 * x.x() + x.y() - x.z()); }
  double u(const Point& x) const { return height(x) + std::pow(std::max(s(x), 0.0), 2); }
  Tensor gradient(const Point& x) const {
    Tensor g = Tensor::Zero();
    g.row(0) = 0.1 * std::cos(2 * x.x() + x.y() - x.z()) * Point(2, 1, d == 3 ? -1 : 0) +
               4 * std::max(s(x), 0.0) * (x - centre);
    return g;
  }
  double source(const Point& x) const {
    return (d + 3) * height(x) - 8 * (x - centre).squaredNorm() - 4 * d * s(x) +
           (s(x) < 0 ? (8 + 4 * d) * s(x) : 0);
  }

  template <DiscreteSpace Space>
  Diffusion model(const Space& space) const {
    Diffusion membrane(space);
    membrane.fix({}, [*this](const Point& x) { return u(x); });
    membrane.source([*this](const Point& x) { return source(x); });
    membrane.obstacle(height);
    return membrane;
  }

  Norms error(const Solution& solution) const {
    return compare(solution, {[this](const Point& x) { return u(x); }},
                   [this](const Point& x) { return gradient(x); })
        .error;
  }
};

/// The order of the energy error between two meshes.
template <class MakeSpace>
double obstacle_order(int d, int coarse, int fine, const MakeSpace& space) {
  const Dent dent{d};
  std::vector<double> errors;
  for (const int n : {coarse, fine}) {
    const Solution solution = solved(dent.model(space(n)));
    CAPTURE(n);
    CHECK(solution.result.iterations() <= 25);
    errors.push_back(dent.error(solution).energy);
  }
  return convergence_order(errors[0], errors[1], 1.0 * fine / coarse);
}

Lagrange quadratic(const std::string& cells, int n) {
  return Lagrange(box_mesh(cells, {n, n, n}), 2);
}

/// u = Π sin πxₖ with a law whose force is a + 10 u there. With a kink, that is at u = −1.
Norms smooth_error(const Lagrange& space, bool kinked) {
  const int d = space.mesh().dimension();
  const auto factor = [d](const Point& x, int k, int along = -1) {
    return k >= d       ? (k == along ? 0 : 1)
           : k == along ? pi * std::cos(pi * x[k])
                        : std::sin(pi * x[k]);
  };
  const auto u = [=](const Point& x) { return factor(x, 0) * factor(x, 1) * factor(x, 2); };
  const ScalarLaw spring = piecewise_linear({{0, 0}, {1, 10}});
  Diffusion model(space);
  model.fix({});
  model.source([=](const Point& x) { return (d * pi * pi + 10) * u(x); });
  model.domain_law(kinked ? spring + bounds(-1, infinity) : spring);
  return compare(solved(model), {u},
                 [=](const Point& x) {
                   Tensor g = Tensor::Zero();
                   for (int k = 0; k < 3; ++k)
                     g(0, k) = factor(x, 0, k) * factor(x, 1, k) * factor(x, 2, k);
                   return g;
                 })
      .error;
}

Solution sagging_membrane(int n) {
  Diffusion membrane(quadratic("triangles", n));
  membrane.fix({});
  membrane.source(-20);
  membrane.obstacle(-0.3);
  return solved(membrane);
}

TEST_CASE("an obstacle on quadratic triangles takes few steps", "[models]") {
  const int n = GENERATE(24, 32);
  const Solution solution = sagging_membrane(n);
  CHECK(solution.result.iterations() <= 12);
  CHECK(solution.result.active.size() == 3U * n * n + 2 * n);  // the edges
}

TEST_CASE("an obstacle on quadratic elements converges at the order 3/2", "[convergence]") {
  CHECK(obstacle_order(2, 12, 48, [](int n) { return quadratic("triangles", n); }) > 1.4);
  CHECK(obstacle_order(2, 12, 48,
                       [](int n) { return Lagrange(distorted(triangle_mesh({n, n})), 2); }) > 1.4);
  for (const char* cells : {"tetrahedra", "prisms", "pyramids", "mixed"}) {
    CAPTURE(cells);
    CHECK(obstacle_order(3, 3, 9, [&](int n) { return quadratic(cells, n); }) > 1.4);
  }
  for (const int order : {2, 3}) {
    CAPTURE(order);
    CHECK(obstacle_order(2, 10, 40, [&](int n) { return Vem(voronoi_mesh(n * n), order); }) > 1.4);
  }
}

TEST_CASE("an obstacle takes few steps on fine quadratic meshes", "[.long]") {
  CHECK(sagging_membrane(256).result.iterations() <= 25);
  CHECK(obstacle_order(2, 64, 256, [](int n) { return quadratic("triangles", n); }) > 1.4);
  CHECK(obstacle_order(3, 10, 20, [](int n) { return quadratic("tetrahedra", n); }) > 1.4);
}

TEST_CASE("a law in quadratic cells keeps the order of a smooth solution", "[convergence]") {
  const std::string cells = GENERATE("triangles", "tetrahedra", "prisms", "pyramids");
  const bool kinked = GENERATE(false, true);
  CAPTURE(cells, kinked);
  const Norms coarse = smooth_error(quadratic(cells, 4), kinked);
  const Norms fine = smooth_error(quadratic(cells, 8), kinked);
  CHECK(convergence_order(coarse.energy, fine.energy) > 1.85);
  CHECK(convergence_order(coarse.l2, fine.l2) > (!kinked || cells == "triangles" ? 2.8 : 1.9));
}

TEST_CASE("a law with a bend is as accurate in quadratic cells as a linear one", "[models]") {
  // The force is c max(u, 0), and the source balances it for u = level + sin 2πx sin πy.
  const auto error = [](double level, double c, const ScalarLaw& law) {
    const auto wave = [](const Point& x) {
      return std::sin(2 * pi * x.x()) * std::sin(pi * x.y());
    };
    Diffusion model(quadratic("triangles", 16));
    model.fix({}, level);
    model.source(
        [=](const Point& x) { return 5 * pi * pi * wave(x) + c * std::max(level + wave(x), 0.0); });
    model.domain_law(law);
    const Solution solution = solved(model);
    CHECK(solution.result.iterations() <= 25);
    const Point x(0.23, 0.41, 0);
    return std::abs(Probe(solution)(x).x() - level - wave(x));
  };
  CHECK(error(0, 100, piecewise_linear({{-1, 0}, {0, 0}, {1, 100}})) < 2e-3);
  CHECK_THAT(error(2, 1e4, piecewise_linear({{-1, 0}, {0, 0}, {1, 1e4}})),
             near(error(2, 1e4, piecewise_linear({{0, 0}, {1, 1e4}})), 1e-7));
}

TEST_CASE("a steep law that balances a large source stays accurate in quadratic cells",
          "[models]") {
  const std::string cells =
      GENERATE("triangles", "squares", "tetrahedra", "hexahedra", "prisms", "pyramids");
  const auto [bounded, bent] =
      GENERATE(std::pair{false, true}, std::pair{true, false}, std::pair{true, true});
  CAPTURE(cells, bounded, bent);
  constexpr double slope = 1e6;
  const auto wave = [](const Point& x) { return std::sin(3 * x.x()) * std::cos(4 * x.y()); };
  const Lagrange space = quadratic(cells, 6);
  Diffusion model(space);
  model.fix({}, wave);
  model.source([=](const Point& x) {
    return 25 * wave(x) + slope * (bent ? std::max(wave(x), 0.0) : wave(x));
  });
  const ScalarLaw law = piecewise_linear({{-1, bent ? 0 : -slope}, {0, 0}, {1, slope}});
  model.domain_law(bounded ? law + bounds(-2, infinity) : law);
  const Solution solution = solved(model);
  // With both, the first steps throw the sites to and fro between the bend and the bound.
  CHECK(solution.result.iterations() <= (bounded && bent ? 35 : 25));
  double error = 0;
  for (int node = 0; node < space.size(); ++node)
    error = std::max(error, std::abs(solution.value(node).x() - wave(space.position(node))));
  CHECK(error < 0.05);
}

TEST_CASE("a penalty in quadratic cells takes few steps, and tends to the obstacle", "[models]") {
  const std::string cells = GENERATE("triangles", "squares", "tetrahedra", "prisms");
  const double slope = GENERATE(1e6, 1e8, 1e10);
  CAPTURE(cells, slope);
  const auto pressed = [&](const ScalarLaw& law) {
    Diffusion model(quadratic(cells, cells == "triangles" ? 24 : 6));
    model.fix({}, 0.3);
    model.source([](const Point& x) { return x.x() < 0.5 ? -30.0 : -20.0; });
    model.domain_law(law);
    return solved(model);
  };
  const Solution penalised = pressed(piecewise_linear({{-1, -slope}, {0, 0}, {1, 0}}));
  CHECK(penalised.result.iterations() <= 25);
  if (cells != "triangles") return;  // whose cells all lie on one side of the source's jump
  const Vector difference = penalised.result.u - pressed(bounds(0, infinity)).result.u;
  CHECK(difference.lpNorm<Eigen::Infinity>() < 100 / slope + 1e-7);
}

TEST_CASE("a reaction of order zero leaves a dead core in few steps", "[models]") {
  // −u″ + c H(u) = 0 with u(0) = 1 has the solution (1 − x/depth)² up to that depth, and 0 beyond.
  constexpr double depth = 0.7;
  constexpr double c = 2 / (depth * depth);
  const auto [order, n] = GENERATE(std::pair{1, 100}, std::pair{2, 24}, std::pair{2, 96});
  Diffusion model(Lagrange(triangle_mesh({n, n}), order));
  model.fix("left", 1.0);
  model.domain_law(piecewise_linear({{-1, 0}, {0, 0}, {0, c}, {1, c}}));
  const Solution solution = solved(model);
  CHECK(solution.result.iterations() <= 25);
  CHECK(solution.result.events.empty());
  CHECK_THAT(Probe(solution)(Point(depth / 2, 0.4, 0)).x(), near(0.25, 1e-3));
}

TEST_CASE("a steep law bears a source that is singular at a node", "[models]") {
  // The law is idle, and ∫ 1/r over the unit square is 2 asinh 1.
  Diffusion model(quadratic(GENERATE("triangles", "squares"), 16));
  model.source([](const Point& x) { return 1 / x.norm(); });
  model.domain_law(piecewise_linear({{-1, -1e8}, {0, 0}, {1, 0}}));
  CHECK_THAT(model.problem().load().sum(), near(2 * std::asinh(1.0), 0.1));
}

TEST_CASE("a source keeps its total under a law in a part of its cells", "[models]") {
  const std::string cells = GENERATE("triangles", "tetrahedra", "prisms", "pyramids", "mixed");
  const bool bounded = GENERATE(false, true);
  CAPTURE(cells, bounded);
  const ScalarLaw spring = piecewise_linear({{0, 0}, {1, 10}});
  Diffusion model(quadratic(cells, 4));
  model.source([](const Point& x) { return (x.y() < 0.5 ? 3 : 1) * x.x(); });
  model.domain_law(bounded ? spring + bounds(-2, infinity) : spring,
                   where([](const Point& x) { return x.x() < 0.51; }));
  CHECK_THAT(model.problem().load().sum(), near(1, 1e-12));
}

TEST_CASE("a membrane that is pressed on an obstacle takes its shape", "[models]") {
  const std::string cells = GENERATE("triangles", "tetrahedra", "prisms", "pyramids", "mixed");
  const bool centres = GENERATE(false, true);
  CAPTURE(cells, centres);
  const auto dome = [](const Point& x) { return -(x - Point(0.4, 0.55, 0)).squaredNorm(); };
  const Lagrange space = quadratic(cells, 3);
  Diffusion membrane(space);
  membrane.fix({}, dome);
  membrane.source(-5);
  membrane.obstacle(dome);
  if (centres) membrane.boundary_law("left", ScalarLaw());
  const Solution solution = solved(membrane);
  for (int node = 0; node < space.size(); ++node)
    CHECK_THAT(solution.value(node).x(), near(dome(space.position(node)), 1e-8));
}

TEST_CASE("a law in a region of curved cells balances a uniform source", "[models]") {
  const std::string cells = GENERATE("triangles", "tetrahedra", "prisms", "pyramids", "mixed");
  CAPTURE(cells);
  const Selection half = where([](const Point& x) { return x.x() + x.y() < 1.1; });
  Diffusion model(Lagrange(distorted(box_mesh(cells, {3, 3, 3})), 2));
  model.source(-3, half);
  model.obstacle(2.0, half);
  const Result result = solved(model).result;
  CHECK((result.u.array() - 2).abs().maxCoeff() < 1e-8);
  CHECK((result.multipliers.array() + 3).abs().maxCoeff() < 1e-6);
}

TEST_CASE("an obstacle with a jump does not lift the membrane above itself", "[models]") {
  const double edge = GENERATE(0.5, 0.55, 0.625, 0.7);
  Diffusion membrane(quadratic("tetrahedra", 4));
  membrane.fix("right", -1.0);
  membrane.source(-0.1);
  membrane.obstacle([=](const Point& x) { return x.x() <= edge ? 0 : -1e3; });
  CHECK_THAT(solved(membrane).result.u.maxCoeff(), near(0, 0.1));
}

TEST_CASE("friction in the cells of a quadratic body holds or yields", "[models]") {
  const std::string cells = GENERATE("triangles", "revolved", "tetrahedra");
  CAPTURE(cells);
  const bool solid = cells == "tetrahedra";
  Elasticity bar(
      solid ? Lagrange(tetrahedron_mesh({2, 12, 2}, {0.2, 1, 0.2}), 2)
            : Lagrange(triangle_mesh({4, 24}, {0.2, 1}), 2),
      {.young = 100, .plane = cells == "revolved" ? Plane::axisymmetric : Plane::strain});
  // A pull of 1 dies out over the length 1/2, and so moves the end by ∫ σ/E = 1/400.
  bar.domain_law(radial(piecewise_linear({{0, 2}, {1, 2}})));
  bar.fix(where([](const Point& x) { return x.y() < 1e-9; }));
  bar.traction(where([](const Point& x) { return x.y() > 1 - 1e-9; }), Point(0, 1, 0));
  const Solution solution = solved(bar);
  CHECK(solution.result.iterations() <= 25);
  const Probe probe(solution);
  CHECK_THAT(probe({0.1, 1, solid ? 0.1 : 0}).y(), close_to(0.0025, 2e-3));
  CHECK_THAT(probe({0.1, 0.2, solid ? 0.1 : 0}).y(), near(0, 1e-6));
}

TEST_CASE("the estimate follows the error of an obstacle on quadratic elements", "[analysis]") {
  const int d = GENERATE(2, 3);
  const Dent dent{d};
  const Diffusion model =
      dent.model(d == 2 ? quadratic("triangles", 24) : quadratic("tetrahedra", 6));
  const Solution solution = solved(model);
  const double ratio = estimate_error(model, solution).error / dent.error(solution).energy;
  CHECK(ratio > 0.5);
  CHECK(ratio < 2);
}

}  // namespace domain_laws
