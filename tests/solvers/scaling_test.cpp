// Problems whose rows, unknowns or sites have very unlike scales.

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include "support/testing.hpp"

namespace {

/// A membrane under a load, with its boundary values given by diagonal entries of `penalty`.
std::pair<SparseMatrix, Vector> penalised_membrane(int cells, double penalty) {
  const Mesh mesh = triangle_mesh({cells, cells});
  Diffusion membrane{P1(mesh)};
  membrane.source(-20);
  SparseMatrix matrix = membrane.stiffness();
  Vector load = membrane.problem().load();
  for (int facet = 0; facet < mesh.boundary_facet_count(); ++facet) {
    for (const int i : mesh.facet(facet)) matrix.coeffRef(i, i) = load[i] = penalty;
  }
  return {matrix, load};
}

/// A membrane on a bed, with an obstacle, friction or a spring at its nodes. The load is made for a
/// known solution and known multipliers.
class ScaledMembrane {
 public:
  explicit ScaledMembrane(std::uint64_t seed) : random_(seed), cells_(random_.integer(64, 72)) {
    const Diffusion model{P1(mesh_)};
    matrix_ = model.stiffness() + 10 * model.mass();
    const double waves = random_.uniform(3, 9);
    for (int i = 0; i < size_; ++i) {
      const Point& x = mesh_.point(i);
      const double wave = std::sin(waves * x.x()) * std::cos(4 * x.y());
      // Each law has its kink where the wave is below -0.3.
      u[i] = std::max(wave + 0.3, 0.0);
      multipliers[i] = kind_ == 0   ? 20 * std::min(wave + 0.3, 0.0)
                       : kind_ == 1 ? 5 * std::min(wave + 1.3, 1.0)
                                    : std::sinh(u[i]);
    }
    load_ = matrix_ * u + area_ * multipliers;
    rows = factors();
    units = factors();
    weights = factors();
  }

  /// Row i is multiplied by rows[i], u is units × v, and a site's weight gains what its law loses.
  Problem problem() const {
    const SparseMatrix scaled = rows.asDiagonal() * matrix_ * units.asDiagonal();
    Problem problem(scaled, rows.cwiseProduct(load_));
    for (int i = 0; i < size_; ++i)
      problem.add_site(law(1 / weights[i]),
                       {{i}, Matrix{{units[i]}}, area_ * weights[i] * rows[i] / units[i]});
    return problem;
  }

  /// With the rows scaled as the unknowns are, the matrix stays symmetric.
  void keep_symmetry() { rows = units; }

 private:
  Law law(double strength) const {
    if (kind_ == 0) return bounds(0, infinity);
    if (kind_ == 1) return tresca(5 * strength);
    return custom_law({.value = [=](double z) { return strength * std::cosh(z); },
                       .derivative = [=](double z) { return strength * std::sinh(z); },
                       .nonconvexity = 0});
  }

  /// None, or twenty orders of magnitude: at random, in two halves, along a slope, or on a few.
  Vector factors() {
    const int pattern = random_.integer(0, 4);
    const double sense = random_.chance(0.5) ? 1 : -1;
    const double angle = random_.uniform(0, 6.3);
    Vector result(size_);
    for (int i = 0; i < size_; ++i) {
      const double along =
          1.4 * Point(std::cos(angle), std::sin(angle), 0).dot(mesh_.point(i) - Point(0.5, 0.5, 0));
      const std::array powers{0.0, random_.uniform(-1, 1), std::copysign(1.0, along), along,
                              random_.chance(0.02) ? 2.0 : 0.0};
      result[i] = std::pow(1e10, sense * powers[pattern]);
    }
    return result;
  }

  Random random_;
  int cells_;
  int kind_ = random_.integer(0, 2);
  Mesh mesh_ = triangle_mesh({cells_, cells_});
  int size_ = mesh_.node_count();
  double area_ = 1.0 / size_;
  SparseMatrix matrix_;
  Vector load_;

 public:
  Vector u = Vector(size_);
  Vector multipliers = Vector(size_);
  Vector rows;
  Vector units;
  Vector weights;
};

void check_scalings(int first, int count) {
  int refused = 0;
  for (int seed = first; seed < first + count; ++seed) {
    ScaledMembrane membrane(seed);
    if (seed % 3 == 0) membrane.keep_symmetry();
    const Problem problem = membrane.problem();
    REQUIRE(problem.size() > 4000);
    const Result result = solve(problem);
    CAPTURE(seed, result.iterations(), result.message);
    CHECK(result.status != Status::no_equilibrium);
    refused += result.converged() ? 0 : 1;
    if (!result.converged()) continue;
    CHECK(distance(result.u.cwiseProduct(membrane.units), membrane.u) < 1e-7);
    CHECK(distance(result.multipliers.cwiseProduct(membrane.weights), membrane.multipliers) < 1e-6);
  }
  CHECK(refused <= count / 10);
}

/// [[K, Bᵀ], [−B, εI]] for a flow in a box, on a staggered grid. The velocities come first.
SparseMatrix penalised_stokes(int n, double penalty) {
  const int faces = n * (n - 1);
  const auto velocity = [&](int axis, int along, int across) {
    return axis * faces + (along - 1) * n + across;
  };
  std::vector<Eigen::Triplet<double>> entries;
  for (int k = 0; k < 2 * faces; ++k) {
    const int axis = k / faces;
    const int along = k % faces / n + 1;
    const int across = k % n;
    entries.emplace_back(k, k, across == 0 || across == n - 1 ? 5 : 4);
    for (const int side : {-1, 1}) {
      if (along + side > 0 && along + side < n)
        entries.emplace_back(k, velocity(axis, along + side, across), -1);
      if (across + side >= 0 && across + side < n)
        entries.emplace_back(k, velocity(axis, along, across + side), -1);
      const int cell = along + (side - 1) / 2;
      const int pressure = 2 * faces + (axis == 0 ? cell * n + across : across * n + cell);
      entries.emplace_back(k, pressure, 1.0 * side / n);
      entries.emplace_back(pressure, k, -1.0 * side / n);
    }
  }
  for (int k = 0; k < n * n; ++k) entries.emplace_back(2 * faces + k, 2 * faces + k, penalty);
  SparseMatrix matrix(2 * faces + n * n, 2 * faces + n * n);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// A sheared block on a rough floor, with its top moved by diagonal entries of `penalty`, or by
/// prescribed values if that is 0.
Problem sheared_block(double poisson, double penalty) {
  const Mesh mesh = triangle_mesh({48, 48});
  SparseMatrix matrix = Elasticity(P1(mesh), {.young = 100, .poisson = poisson}).stiffness();
  Vector load = Vector::Zero(matrix.rows());
  Vector moved = load;
  Vector is_free = Vector::Ones(load.size());
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (mesh.point(node).y() < 1 - 1e-9) continue;
    moved.segment<2>(2L * node) << 0.02, -0.01;
    is_free.segment<2>(2L * node).setZero();
  }
  if (penalty == 0) {
    load = -is_free.cwiseProduct(matrix * moved);
    matrix = SparseMatrix(is_free.asDiagonal() * matrix * is_free.asDiagonal());
  }
  for (int i = 0; i < load.size(); ++i) {
    if (is_free[i] > 0) continue;
    matrix.coeffRef(i, i) = std::max(penalty, 1.0);
    load[i] = std::max(penalty, 1.0) * moved[i];
  }
  Problem problem(matrix, load);
  for (int node = 0; node < mesh.node_count(); ++node) {
    if (mesh.point(node).y() > 1e-9) continue;
    problem.add_site(tresca(0.4), {{2 * node}, Matrix{{1.0}}, 1.0 / 48});
    problem.add_site(bounds(0, infinity), {{2 * node + 1}, Matrix{{1.0}}, 1.0 / 48});
  }
  return problem;
}

}  // namespace

TEST_CASE("boundary values may be given by huge diagonal entries", "[solvers][pitfalls]") {
  const int cells = GENERATE(62, 64, 128);
  const double penalty = GENERATE(1e6, 1e10, 1e15, 1e30, 1e50);
  CAPTURE(cells, penalty);
  const auto [matrix, load] = penalised_membrane(cells, penalty);
  const Vector exact = Eigen::SimplicialLDLT<SparseMatrix>(matrix).solve(load);
  const Result result = solved(Problem(matrix, load));
  CHECK(distance(result.u, exact) < 1e-8);
  if (cells == 128) CHECK_THAT(result.u[(cells + 2) * (cells / 2)], near(-0.473356, 2e-6));
}

TEST_CASE("penalised boundary values serve an obstacle problem too", "[solvers][pitfalls]") {
  const Mesh mesh = triangle_mesh({70, 70});
  Diffusion membrane{P1(mesh)};
  membrane.source(-20);
  membrane.fix({}, 1);
  membrane.obstacle(0.2);
  const auto [matrix, load] = penalised_membrane(70, 1e30);
  Problem problem(matrix, load);
  for (int i = 0; i < problem.size(); ++i)
    problem.add_site(bounds(0.2, infinity), {.unknowns = {i}});
  for (const Method method : {Method::newton, Method::proximal}) {
    const Result result = solved(problem, {.method = method});
    CHECK(distance(result.u, solved(membrane).result.u) < 1e-8);
    CHECK(result.iterations() < 25);
  }
}

TEST_CASE("a good conductor hides no poor one", "[models][pitfalls]") {
  // Each half has the source 8k between walls at x = 0 and x = 1, so u = 4x(1 − x) in both.
  const double contrast = GENERATE(1e8, 1e16, 1e24);
  CAPTURE(contrast);
  const auto k = [=](const Point& x) { return x.y() < 0.5 ? contrast : 1; };
  Diffusion layers(Lagrange(square_mesh({40, 40}), 2),
                   [=](const Point& x) -> Tensor { return k(x) * Tensor::Identity(); });
  layers.fix(on({"left", "right"}));
  layers.source([=](const Point& x) { return 8 * k(x); });
  const Solution solution = solved(layers);
  for (int node = 0; node < layers.mesh().node_count(); ++node) {
    const double x = layers.mesh().point(node).x();
    REQUIRE_THAT(solution.value(node).x(), near(4 * x * (1 - x), 1e-8));
  }
}

TEST_CASE("no scaling of rows, units or weights changes a solution", "[solvers][pitfalls]") {
  check_scalings(0, 24);
}

TEST_CASE("no scaling changes a solution, in 300 more problems", "[.long]") {
  check_scalings(24, 300);
}

TEST_CASE("a site of tiny weight has its multiplier", "[solvers][quick]") {
  struct Square {
    static Vector prox(const Vector& y, double t) { return y / (1 + t); }
  };
  const Potential square{.value = [](double z) { return z * z / 2; },
                         .derivative = [](double z) { return z; }};
  const ScalarLaw spring = piecewise_linear({{0, 0}, {1, 1}});
  for (const Law& law :
       {Law(spring), radial(spring), Law(custom_law(square)), convex_law(Square{})}) {
    for (const double weight : {1e-12, 1e-16, 1e-20}) {
      CAPTURE(weight);
      // u₀ + w u₀ = 1, and u₁ + λ₀ sign(u₁) = 3.
      Problem problem(Matrix::Identity(2, 2).sparseView(), Vector{{1, 3}});
      const int site = problem.add_site(law, {.unknowns = {0}, .weight = weight});
      problem.add_site(tresca(1), {.unknowns = {1}, .scaled_by = site});
      const Result result = solved(problem);
      CHECK_THAT(result.multipliers[0], close_to(1, 1e-9));
      CHECK_THAT(result.u[1], close_to(2, 1e-9));
    }
  }
}

TEST_CASE("on a strongly graded mesh each multiplier obeys its law", "[models]") {
  const Mesh mesh = triangle_mesh({64, 64}).transformed(
      [](const Point& x) { return Point(std::pow(x.x(), 5), std::pow(x.y(), 5), 0); });
  const ScalarLaw law = slip_weakening(2, 1, 1);
  Diffusion model{P1(mesh)};
  model.fix("top");
  model.source(5);
  model.domain_law(law);
  const Result result = solved(model).result;
  const Vector z = model.problem().trace(result.u);
  for (int i = 0; i < z.size(); ++i) {
    if (z[i] > 1e-6) REQUIRE_THAT(result.multipliers[i], close_to(1 + std::exp(-z[i]), 1e-8));
  }
  CHECK_THAT(result.multipliers[0], close_to(1.151467, 1e-6));
}

TEST_CASE("a penalised saddle point is solved in a few steps", "[solvers]") {
  const int n = GENERATE(4, 57);
  const double penalty = GENERATE(1e-8, 1e-12, 1e-14);
  CAPTURE(n, penalty);
  const SparseMatrix matrix = penalised_stokes(n, penalty);
  const int velocities = 2 * n * (n - 1);
  Vector load = Vector::Zero(matrix.rows());
  load.head(velocities) = Random(n).vector(velocities);
  // The site slips, so the solution is that of a linear system with its force.
  Eigen::SparseLU<SparseMatrix> lu(matrix);
  const Vector exact = lu.solve(load);
  load[3] += std::copysign(0.1, exact[3]);
  Problem problem(matrix, load);
  problem.add_site(tresca(0.1), {.unknowns = {3}});
  const Result result = solved(problem);
  CHECK(distance(result.u.head(velocities), exact.head(velocities)) < 1e-7);
  CHECK(result.iterations() <= 10);
}

TEST_CASE("penalised rows in an elastic body act as prescribed values", "[solvers]") {
  const double poisson = GENERATE(0.3, 0.4999);
  const double penalty = GENERATE(1e20, 1e30);
  CAPTURE(poisson, penalty);
  const Result exact = solve(sheared_block(poisson, 0));
  const Result result = solve(sheared_block(poisson, penalty));
  REQUIRE(exact.converged());
  REQUIRE(result.converged());
  CHECK(distance(result.u, exact.u) < 1e-7);
  CHECK(distance(result.multipliers, exact.multipliers) < 1e-6);
  CHECK(result.iterations() <= 2 * exact.iterations());
}

TEST_CASE("penalised rows do not hide the error of a time step", "[solvers]") {
  const Mesh mesh = triangle_mesh({16, 16});
  const auto [matrix, load] = penalised_membrane(16, GENERATE(1e10, 1e30));
  Evolution cooling{Problem(matrix, load)};
  cooling.set_damping(Diffusion{P1(mesh)}.mass());
  cooling.set_initial(Vector::Ones(load.size()));
  const Vector fine = cooling.solve({.count = 1000, .end = 0.1}).result.u;
  const State state = cooling.solve({.count = 2, .end = 0.1, .tolerance = 1e-5});
  REQUIRE(state.converged());
  CHECK(distance(state.result.u, fine) < 1e-3);
}

TEST_CASE("rows that are penalised to zero suit multigrid in 3D", "[solvers]") {
  const Mesh mesh = tetrahedron_mesh({16, 16, 16});
  Diffusion model{P1(mesh)};
  model.source(-8);
  SparseMatrix matrix = model.stiffness();
  Vector load = model.problem().load();
  for (int facet = 0; facet < mesh.boundary_facet_count(); ++facet) {
    for (const int i : mesh.facet(facet)) {
      matrix.coeffRef(i, i) = 1e30;
      load[i] = 0;
    }
  }
  Problem problem(matrix, load);
  for (int i = 0; i < load.size(); ++i) problem.add_site(bounds(-0.1, infinity), {.unknowns = {i}});
  const Result result = solve(problem);
  REQUIRE(result.converged());
  CHECK(result.iterations() <= 15);
  model.fix({});
  model.obstacle(-0.1);
  CHECK(distance(result.u, solved(model).result.u) < 1e-8);
}

TEST_CASE("a load of rounding errors does not make a decay look singular", "[solvers]") {
  const Mesh mesh = triangle_mesh({30, 30});
  auto [matrix, load] = penalised_membrane(30, 1e10);
  Vector start(load.size());
  for (int i = 0; i < load.size(); ++i) {
    const Point x = std::numbers::pi * mesh.point(i);
    start[i] = std::sin(x.x()) * std::sin(x.y());
    load[i] = load[i] == 1e10 ? 1e10 * start[i] : 0;
  }
  Evolution cooling{Problem(matrix, load)};
  cooling.set_damping(Diffusion{P1(mesh)}.mass());
  cooling.set_initial(start);
  const State state = cooling.solve({.count = 20, .end = 0.1});
  REQUIRE(state.converged());
  CHECK_THAT(state.result.u.maxCoeff(),
             close_to(std::exp(-0.2 * std::pow(std::numbers::pi, 2)), 0.02));
}

TEST_CASE("a far bound costs a steep law no digits", "[solvers]") {
  const auto result = [](const ScalarLaw& law) {
    Diffusion model{P1(triangle_mesh({16, 16}))};
    model.fix("left");
    model.source(1.0);
    model.domain_law(law, where([](const Point& x) { return x.x() > 0.5; }));
    return solved(model).result;
  };
  const ScalarLaw steep = piecewise_linear({{0, 0}, {1, 1e7}});
  const Result bounded = result(steep + GENERATE(unilateral(100), bounds(-5, 5)));
  CHECK(bounded.iterations() <= 15);
  CHECK(distance(bounded.u, result(steep).u) < 1e-9);
}
