#include "paper/problems.hpp"
#include "support/testing.hpp"

TEST_CASE("the trace eigenvalues have their reference values", "[analysis][quick][outside]") {
  const Uniqueness friction =
      check_uniqueness(paper::model("strong_friction", triangle_mesh({16, 16})));
  check_outside("trace_eigenvalue", friction.trace_eigenvalue, 0.303901551204, 1e-10);
  CHECK(friction.nonconvexity == 400);
  CHECK_THAT(friction.monotonicity, close_to(2000 / 1.3, 1e-12));
  CHECK(friction.smallness_holds);
  CHECK(friction.guaranteed);
  CHECK_THAT(check_uniqueness(paper::model("signorini", voronoi_mesh(400))).trace_eigenvalue,
             near(1, 0.01));  // 1 in the limit
  for (const char* kind : {"triangles", "squares"}) {
    for (const char* name : {"strong_layer", "signorini"})
      CHECK_THAT(check_uniqueness(paper::model(name, unit_mesh(kind, 6))).trace_eigenvalue,
                 close_to(1, 1e-10));
  }
}

TEST_CASE("the energy norm gives the sharper condition", "[analysis][quick]") {
  const auto check = [](double fall) {
    Elasticity body = paper::body(triangle_mesh({8, 8}));
    body.contact("bottom", {.compliance = piecewise_linear({{-1, 0}, {0, 0}, {1, -fall}, {2, 0}})});
    return check_uniqueness(body);
  };
  CHECK(check(1500).smallness_holds);
  CHECK(!check(1900).smallness_holds);
  CHECK(check(1900).guaranteed);
  CHECK(!check(2400).guaranteed);
}

TEST_CASE("what the theory does not cover is not guaranteed", "[analysis][quick]") {
  const auto message = [](const Contact& contact, bool clamped) {
    Elasticity body = elastic(triangle_mesh({2, 2}), {.young = 1});
    if (clamped) body.fix("top");
    body.contact("bottom", contact);
    CHECK(error_bound(body, body.solve()) == infinity);
    return check_uniqueness(body).message;
  };
  CHECK(message({.gap = 0}, false).find("only contact holds") != std::string::npos);
  CHECK(message({.gap = 0, .friction = coulomb(0.1)}, true).find("Coulomb") != std::string::npos);
  CHECK(
      message({.compliance = custom_law({[](double) { return 0.0; }, [](double) { return 0.0; }})},
              true)
          .find("does not state") != std::string::npos);
}

TEST_CASE("a singular matrix is not guaranteed", "[analysis][quick]") {
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const Matrix root = Random(seed).matrix(3, 2);
    Problem problem(Matrix(root * root.transpose()).sparseView(), Vector::Zero(3));
    problem.add_site(unilateral(1), {.unknowns = {0}});
    CHECK(!check_uniqueness(problem).guaranteed);
  }
}

TEST_CASE("a slender beam is not taken for singular", "[analysis]") {
  Elasticity beam(Lagrange(square_mesh({40, 2}, {300, 1}), 2), {.young = 1, .poisson = 0.3});
  beam.fix("left");
  CHECK(check_uniqueness(beam).guaranteed);
}

TEST_CASE("the error bound holds for each iterate with a K on all of u", "[analysis][quick]") {
  struct Ball {
    static Vector project(const Vector& y) { return y / std::max(1.0, y.norm()); }
  };
  for (int seed = 0; seed < 10; ++seed) {
    Random random(seed);
    const Matrix root = random.matrix(6, 6);
    const Matrix a = root * root.transpose() + 0.01 * Matrix::Identity(6, 6);
    const Vector exact = random.vector(6).normalized();
    Problem problem(a.sparseView(), a * exact + 5 * exact);
    problem.set_constraint(Ball{});
    for (int steps = 0; steps < 8; ++steps) {
      CAPTURE(seed, steps);
      const Result result = solve(problem, {.max_iterations = steps});
      const Vector error = result.u - exact;
      const double bound = error_bound(problem, result);
      CHECK(bound >= std::sqrt(error.dot(a * error)));
      CHECK(bound < infinity);
    }
  }
}

TEST_CASE("a lower bound cannot exceed its operator", "[analysis][quick]") {
  const SparseMatrix a = Matrix::Identity(1, 1).sparseView();
  Problem problem(a, Vector{{1.5}});  // -0.5 and 1.5 both solve it
  problem.add_site(piecewise_linear({{-1, 2}, {0, 2}, {1, 0}, {2, 0}}), {.unknowns = {0}});
  check_refused([&] { check_uniqueness(problem, 10 * a); }, {"no lower bound", "0.1"});
}

TEST_CASE("a potential that falls only between the axes cannot hide that", "[analysis][quick]") {
  struct Waves {
    static double value(const SiteVector& z) { return 3 * std::sin(z[0]) * std::sin(z[1]); }
    static SiteVector gradient(const SiteVector& z) {
      return 3 * Vector{{std::cos(z[0]) * std::sin(z[1]), std::sin(z[0]) * std::cos(z[1])}};
    }
    static double nonconvexity() { return 0.5; }
  };
  Problem problem(Matrix::Identity(2, 2).sparseView(), Vector::Zero(2));
  problem.add_site(Waves{}, {.unknowns = {0, 1}});
  check_refused([&] { check_uniqueness(problem); }, {"declares the nonconvexity 0.5"});
  check_refused([&] { solve(problem, {.initial_u = Vector{{1, -1}}}); },
                {"declares the nonconvexity 0.5"});
}

TEST_CASE("a material cannot state more monotonicity than it has", "[analysis][quick]") {
  const auto check = [](double monotonicity) {
    Elasticity body = paper::model("strong_friction", triangle_mesh({4, 4}));
    body.material({}, {.stress = [](const Tensor& strain) -> Tensor { return 100 * strain; },
                       .monotonicity = monotonicity});
    return check_uniqueness(body);
  };
  CHECK_FALSE(check(100).guaranteed);
  CHECK_FALSE(check(0).guaranteed);
  for (const double stated : {1e4, infinity, std::nan("")})
    check_refused([&] { check(stated); }, {"states the monotonicity", "it has only 100"});
}

TEST_CASE("the error bound holds for a model, linear or not", "[analysis][quick]") {
  for (const Material& material :
       {Material{.young = 2000, .poisson = 0.3}, hencky(1600, 900, 600, 0.05)}) {
    Elasticity body = paper::model("strong_layer", triangle_mesh({6, 6}));
    body.material({}, material);
    const Solution exact = solved(body, {.tolerance = 1e-13});
    const double least_modulus = check_uniqueness(body).monotonicity;
    for (const int cap : {1, 2, 3, 4}) {
      const Solution rough = body.solve({.max_iterations = cap});
      CHECK(std::sqrt(least_modulus) * compare(rough, exact).error.strain <=
            error_bound(body, rough));
    }
    CHECK(error_bound(body, exact) < 1e-9);
  }
}
