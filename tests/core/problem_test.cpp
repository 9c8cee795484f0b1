#include <Eigen/SparseCholesky>

#include "support/testing.hpp"

namespace {

SparseMatrix identity_matrix(int n) {
  return Matrix::Identity(n, n).sparseView();
}

struct WithoutApply {
  int size() const { return 1; }
};

struct WithoutKinks {
  double value(double z) const { return z; }
  double derivative(double /*z*/) const { return 1; }
};

static_assert(!Operator<WithoutApply> && !ClarkeRegular<WithoutKinks> && !ConvexFunction<int> &&
              !ConstraintSet<int>);
static_assert(DiscreteSpace<P1> && DiscreteSpace<Vem> && !DiscreteSpace<Mesh>);
static_assert(LinearSolver<Eigen::SimplicialLLT<SparseMatrix>> && !LinearSolver<SparseMatrix>);

}  // namespace

TEST_CASE("a problem refuses bad input by its cause", "[core][quick]") {
  const double nan = std::nan("");
  check_refused([] { Problem(identity_matrix(3), Vector::Ones(2)); }, {"3 × 3", "2 entries"});
  check_refused([&] { Problem(identity_matrix(2), Eigen::Vector2d(1, nan)); },
                {"load entry 1", "nan"});
  check_refused([&] { Problem(SparseMatrix(nan * identity_matrix(2)), Vector::Ones(2)); },
                {"matrix entry (0, 0)"});
  check_refused([] { Problem(identity_matrix(3), Vector::Ones(3), {.block_size = 2}); },
                {"block size"});
  check_refused([] { solve(Problem(SparseMatrix(-identity_matrix(2)), Vector::Ones(2))); },
                {"not strongly monotone"});

  Problem problem(identity_matrix(2), Vector::Ones(2));
  check_refused([&] { problem.add_site(unilateral(), {.unknowns = {2}}); },
                {"site 0", "unknown 2"});
  check_refused([&] { problem.add_site(unilateral(), {.unknowns = {0}, .weight = 0}); },
                {"weight"});
  check_refused([&] { problem.add_site(unilateral(), {.unknowns = {0, 1}}); },
                {"size 2", "radial"});
  check_refused(
      [&] { problem.add_site(unilateral(), {.unknowns = {0}, .map = Matrix::Ones(1, 2)}); },
      {"2 columns"});
  check_refused([&] { problem.add_site(tresca(1), {.unknowns = {0}, .scaled_by = 0}); },
                {"earlier"});
  CHECK(problem.site_count() == 0);
  check_refused([&] { solve(problem, {.initial_u = Vector::Ones(3)}); },
                {"initial_u", "3 entries"});
  check_refused([&] { solve(problem, {.tolerance = 0}); }, {"tolerance"});
}

TEST_CASE("block storage keeps a matrix", "[core][quick]") {
  Random random(1);
  for (const int block : {1, 2, 3}) {
    const Matrix dense = random.matrix(12, 12).unaryExpr([](double v) { return v > 0.4 ? v : 0; });
    const Problem problem(dense.sparseView(), Vector::Ones(12), {.block_size = block});
    const Vector u = random.vector(12);
    CHECK(Matrix(problem.jacobian(u)) == dense);
    CHECK(distance(problem.apply(u), dense * u) < 1e-14);
  }
}
