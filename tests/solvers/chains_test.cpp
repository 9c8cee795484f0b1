#include "benchmark/chains.hpp"
#include "support/testing.hpp"

namespace {

/// The Euclidean norm, known only by its proximal map.
struct Length {
  double weight;
  double value(const Vector& z) const { return weight * z.norm(); }
  Vector prox(const Vector& y, double t) const {
    return y * (1 - t * weight / std::max(t * weight, y.norm()));
  }
};

/// The unit ball, known only by its projection.
struct UnitRim {
  static Vector project(const Vector& y) { return y / std::max(1.0, y.norm()); }
};

/// The worst fault in the conditions for a force of up to `limit` that sets in at |z| = 1.
double rim_fault(const Problem& problem, const Result& result, double limit) {
  const Vector traces = problem.trace(result.u);
  const double greatest = result.multipliers.cwiseAbs().maxCoeff();
  Vector unbalanced = problem.apply(result.u) - problem.load();
  double fault = 0;
  for (int i = 0; i < problem.site_count(); ++i) {
    const Site site = problem.site(i);
    const SiteVector z = problem.at_site(i, traces);
    const SiteVector force = problem.at_site(i, result.multipliers);
    for (int c = 0; c < site.map.cols(); ++c)
      unbalanced[site.unknowns[c]] += site.weight * site.map.col(c).dot(force);
    const double strength = z.norm() > 1 + 1e-7 ? limit : std::min(force.norm(), limit);
    const SiteVector lawful = (z.norm() < 1 - 1e-7 ? 0 : strength) * z.normalized();
    if (!lawful.allFinite()) return infinity;
    fault = std::max(fault, (force - lawful).norm() / greatest);
  }
  return std::max(fault, unbalanced.norm() / problem.load().norm());
}

double centre_value(const Solution& solution) {
  return Probe(solution)(Point::Zero()).x();
}

}  // namespace

TEST_CASE("the total variation of a signal is minimised", "[solvers]") {
  for (const double weight : {0.01, 50.0, 1e5}) {
    CAPTURE(weight);
    const Problem problem = benchmark::signal(2000, tresca(weight));
    const Result result = solved(problem);
    // The running sum of u − f is the multiplier: within the weight, and at it where u jumps.
    double sum = 0;
    for (int k = 0; k + 1 < problem.size(); ++k) {
      sum += result.u[k] - problem.load()[k];
      const double jump = result.u[k + 1] - result.u[k];
      REQUIRE(std::abs(sum) < weight + 1e-7);
      if (std::abs(jump) > 1e-8) REQUIRE_THAT(sum, near(std::copysign(weight, jump), 1e-7));
    }
    CHECK_THAT(result.u.sum(), near(problem.load().sum(), 1e-7));
  }
}

TEST_CASE("a long chain of bounds is met to the tolerance", "[solvers]") {
  // The multipliers are so large that even the firmest penalty yields too far.
  constexpr int n = 20'000;
  constexpr double slope = 3.0 / n;
  const Problem problem = benchmark::signal(n, bounds(-slope, slope));
  const Result result = solved(problem);
  double sum = 0;
  double miss = 0;
  for (int k = 0; k + 1 < n; ++k) {
    sum += result.u[k] - problem.load()[k];
    const double rise = result.u[k + 1] - result.u[k];
    miss = std::max(miss, std::abs(sum) > 1e-6 ? std::abs(rise - std::copysign(slope, sum))
                                               : std::abs(rise) - slope);
  }
  CHECK(miss < 2e-10);
}

TEST_CASE("the total variation of an image has no duality gap", "[solvers]") {
  std::vector<int> steps;
  for (const int n : {16, 72}) {
    const Problem problem = benchmark::image(n, radial(tresca(0.02 * n)));
    const Result result = solved(problem);
    CHECK(std::abs(benchmark::duality_gap(problem, result, 0.02 * n)) < 1e-8);
    steps.push_back(result.iterations());
  }
  CHECK(steps[1] <= 2 * steps[0]);
}

TEST_CASE("a chain takes a user's law, a warm start and the proximal iteration",
          "[solvers][quick]") {
  Problem problem = benchmark::image(9, convex_law(Length{0.2}));
  Solver solver;
  for (const Method method : {Method::newton, Method::newton, Method::proximal}) {
    problem.set_load(1.5 * problem.load());
    const Result result = solver.solve(problem, {.method = method});
    REQUIRE(result.converged());
    CHECK(std::abs(benchmark::duality_gap(problem, result, 0.2)) < 1e-8);
  }
}

TEST_CASE("a Bingham fluid has its plug, and the wall bears the whole load", "[models]") {
  const std::vector<std::pair<Diffusion, double>> pipes{
      {benchmark::pipe(P1(benchmark::disc(triangle_mesh({66, 66})))), 0.005},
      {benchmark::pipe(Vem(benchmark::disc(square_mesh({24, 24})))), 0.01},
      {benchmark::pipe(Vem(benchmark::disc(square_mesh({16, 16})), 2)), 0.01}};
  for (const auto& [pipe, tolerance] : pipes) {
    const Solution flow = solved(pipe);
    CHECK_THAT(centre_value(flow), close_to(0.25, tolerance));
    CHECK_THAT(flow.reactions[0].force[0], close_to(-4 * pipe.mesh().measure(), 1e-8));
    CHECK(std::abs(benchmark::duality_gap(pipe.problem(), flow.result, 1)) < 1e-8);
    CHECK(flow.result.iterations() < 50);
  }
}

TEST_CASE("a fluid below its yield stress stays at rest", "[models]") {
  Diffusion pipe{P1(benchmark::disc(triangle_mesh({16, 16})))};
  pipe.fix({});
  pipe.source(1.8);
  pipe.gradient_law(tresca(1));
  CHECK(solved(pipe).result.u.cwiseAbs().maxCoeff() < 1e-10);
}

TEST_CASE("a bound on the gradient gives elastoplastic torsion", "[models]") {
  // |∇u| = min(f r/2, 1), so u(0) = 1 − 1/f. The error is of order h.
  const auto error = [](int n) {
    Diffusion bar{P1(benchmark::disc(triangle_mesh({n, n})))};
    bar.fix({});
    bar.source(4);
    bar.gradient_law(unilateral(1));
    return std::abs(centre_value(solved(bar)) / 0.75 - 1);
  };
  const double fine = error(48);
  CHECK(fine < 0.01);
  CHECK(fine < 0.6 * error(24));
}

TEST_CASE("a bound on the gradient converges where its sites outnumber the unknowns", "[models]") {
  const Mesh square = square_mesh({8, 8});
  const std::vector<std::pair<Law, double>> laws{{unilateral(1), infinity},
                                                 {constraint_law(UnitRim{}), infinity},
                                                 {piecewise_linear({{0, 0}, {1, 0}, {1, 10}}), 10}};
  const std::vector<Diffusion> bars{Diffusion(Lagrange(benchmark::disc(square), 2)),
                                    Diffusion(Vem(square, 2)), Diffusion(Vem(square, 3))};
  for (int k = 0; k < std::ssize(laws) * std::ssize(bars); ++k) {
    CAPTURE(k);
    const auto& [law, limit] = laws[k % laws.size()];
    Diffusion bar = bars[k / laws.size()];
    bar.fix({});
    bar.source(50);
    bar.gradient_law(law);
    const Result result = solved(bar).result;
    CHECK(rim_fault(bar.problem(), result, limit) < 1e-6);
    CHECK(result.iterations() < 100);
  }
}

TEST_CASE("virtual elements warn where u escapes a bound on the gradient", "[models]") {
  for (const double source : {5.0, 2000.0}) {
    CAPTURE(source);
    Diffusion bar{Vem(voronoi_mesh(40), 2)};
    bar.fix({});
    bar.source(source);
    bar.gradient_law(unilateral(1));
    const Solution solution = solved(bar);
    CHECK(warns(solution, "escapes the law") == (solution.result.u.maxCoeff() > 0.5));
  }
}

TEST_CASE("a kept solver finishes what a new one does", "[models]") {
  const Lagrange space(tetrahedron_mesh({2, 2, 2}), 2);
  Solver solver;
  for (const double source : {-2.0, 1e-3, 0.0}) {
    CAPTURE(source);
    Diffusion bar(space, 1e-4);
    bar.fix("left");
    bar.source(source);
    bar.gradient_law(unilateral(0.3));
    const Result result = bar.solve({}, solver).result;
    REQUIRE(result.converged());
    CHECK((result.u - solved(bar).result.u).norm() < 1e-7);
  }
}

TEST_CASE("a plug takes the value of its boundary", "[models]") {
  // Some slopes on these cells are 0 but for rounding.
  Diffusion pipe{Vem(hexahedron_mesh({20, 3, 3}))};
  pipe.fix("left", 20);
  pipe.fix("right", 20);
  pipe.source(1);
  pipe.gradient_law(tresca(0.6));
  CHECK((solved(pipe).result.u.array() - 20).abs().maxCoeff() < 1e-9);
}

TEST_CASE("a gradient law acts in its region, and on prescribed values", "[models][quick]") {
  // Two layers in series carry the flux q = u′ + 1 and q = u′. With a rise of 2, q = 2.5.
  for (const char* kind : {"squares", "tetrahedra"}) {
    const Mesh mesh = unit_mesh(kind, 2);
    Diffusion layers = mesh.is_simplicial() ? Diffusion(P1(mesh)) : Diffusion(Vem(mesh));
    layers.fix("left");
    layers.fix("right", 2);
    layers.gradient_law(tresca(1), where([](const Point& x) { return x.x() < 0.5; }));
    const Solution solution = solved(layers);
    CHECK_THAT(solution.reactions[0].force[0], close_to(-2.5, 1e-8));
    CHECK_THAT(solution.reactions[1].force[0], close_to(2.5, 1e-8));
    CHECK(estimate_error(layers, solution).relative < 1e-7);
  }
}

TEST_CASE("a gradient law serves a body that only a boundary law holds", "[models]") {
  // The flux is the inflow 3 throughout: u′ = 3 − 1, and the outflow 2u gives u = 1.5 on the left.
  Diffusion slab{P1(triangle_mesh({12, 12}))};
  slab.inflow("right", 3);
  slab.boundary_law("left", piecewise_linear({{-1, 0}, {0, 0}, {1, 2}}));
  slab.gradient_law(tresca(1));
  const Solution solution = solved(slab);
  CHECK_THAT(solution.result.u.minCoeff(), close_to(1.5, 1e-8));
  CHECK_THAT(solution.result.u.maxCoeff(), close_to(3.5, 1e-8));
}

TEST_CASE("a gradient law holds all the modes of a polygon", "[models]") {
  for (const Mesh& mesh : {voronoi_mesh(100), polyhedron_mesh(20)}) {
    Diffusion pipe{Vem(mesh)};
    pipe.fix({});
    pipe.source(1);
    pipe.gradient_law(tresca(1));
    CHECK(solved(pipe).result.u.cwiseAbs().maxCoeff() < 1e-10);
  }
}

TEST_CASE("a p-Laplacian needs hardly any conductivity", "[models]") {
  const double p = GENERATE(1.5, 3.0, 4.0);
  const double conductivity = GENERATE(1e-8, 1e-12);
  const double yield = GENERATE(0.0, 0.25);
  const int cells = GENERATE(4, 8);
  CAPTURE(p, conductivity, yield, cells);
  Diffusion flow(P1(triangle_mesh({cells, cells})), conductivity);
  flow.fix("left");
  flow.source(1);
  flow.gradient_law(
      custom_law(
          {.value = [=](double z) { return std::pow(std::abs(z), p) / p; },
           .derivative = [=](double z) { return std::copysign(std::pow(std::abs(z), p - 1), z); },
           .nonconvexity = 0}) +
      tresca(yield));
  const Result result = solved(flow).result;
  // The flux is 1 − x = yield + u′^(p − 1).
  const double q = p / (p - 1);
  CHECK_THAT(result.u.maxCoeff(), close_to(std::pow(1 - yield, q) / q, 1.0 / cells));
  CHECK(result.iterations() <= 40);
}
