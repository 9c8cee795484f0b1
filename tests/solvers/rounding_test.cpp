// Problems whose condition number is near the reciprocal of the rounding error, or beyond it.

#include <Eigen/SparseCholesky>

#include <vector>

#include "support/testing.hpp"

namespace {

/// Second differences squared, with the first two points held at zero: a cantilever whose entries
/// are exact. Its condition number is about 16 n⁴/12.
SparseMatrix fourth_differences(int n) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < n; ++i) {
    entries.emplace_back(i, i, 1);
    if (i >= 1) entries.emplace_back(i, i - 1, -2);
    if (i >= 2) entries.emplace_back(i, i - 2, 1);
  }
  SparseMatrix curvature(n, n);
  curvature.setFromTriplets(entries.begin(), entries.end());
  return curvature.transpose() * curvature;
}

/// Under a unit force on the last point, where the curvature at point k is n − k.
Vector bent(int n) {
  Vector u(n);
  double slope = 0;
  double height = 0;
  for (int k = 0; k < n; ++k) u[k] = height += slope += n - k;
  return u;
}

/// The tip force of 2 would bend it twice as far as a stop allows.
Problem stopped(int n) {
  Vector load = Vector::Zero(n);
  load[n - 1] = 2;
  Problem problem(fourth_differences(n), load);
  problem.add_site(bounds(-infinity, bent(n)[n - 1]), {.unknowns = {n - 1}});
  return problem;
}

struct AtMost {
  double limit;
  Vector project(const Vector& u) const { return u.cwiseMin(limit); }
};

}  // namespace

TEST_CASE("an ill-conditioned matrix is solved as its entries say", "[solvers][pitfalls]") {
  const int n = GENERATE(300, 3000, 8000);
  const Method method = GENERATE(Method::newton, Method::proximal);
  CAPTURE(n, method);
  const Result result = solved(stopped(n), {.method = method});
  CHECK(distance(result.u, bent(n)) < 1e-6);
  CHECK_THAT(result.multipliers[0], close_to(1, 1e-6));
}

TEST_CASE("an ill-conditioned matrix is solved with a user's linear solver",
          "[solvers][pitfalls]") {
  constexpr int n = 3000;
  Eigen::SimplicialLDLT<SparseMatrix> linear;
  const Result result = Solver(linear).solve(stopped(n));
  REQUIRE(result.converged());
  CHECK(distance(result.u, bent(n)) < 1e-6);
}

TEST_CASE("an ill-conditioned matrix is solved with a K on all of u", "[solvers][pitfalls]") {
  constexpr int n = 3000;
  Vector load = Vector::Zero(n);
  load[n - 1] = 2;
  Problem problem(fourth_differences(n), load);
  problem.set_constraint(AtMost{bent(n)[n - 1]});
  const Result result = solved(problem);
  CHECK(distance(result.u, bent(n)) < 1e-6);
  CHECK_THAT(result.global_multiplier[n - 1], close_to(1, 1e-6));
}

TEST_CASE("a matrix that is singular up to rounding gives no solution", "[solvers][pitfalls]") {
  const int cells = GENERATE(range(2, 14));
  CAPTURE(cells);
  // A pin lets the body turn, and the problem is not told so.
  Elasticity body(P1(triangle_mesh({cells, cells}, {0.9, 0.7})), Material{1.1, 0.3});
  body.fix(at({0, 0, 0}));
  body.body_force(Point(0, -1, 0));
  const Problem pinned = body.problem();
  CHECK(!solve(Problem(pinned.jacobian(pinned.load()), pinned.load())).converged());
}

TEST_CASE("a well-conditioned problem is solved once", "[solvers][quick]") {
  CHECK(solved(stopped(20)).remainder.size() == 0);
}
