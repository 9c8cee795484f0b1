#include "support/enumeration.hpp"

#include "support/testing.hpp"

namespace {

/// A few unknowns with overlapping sites. Each law has a jump, a fall, and a bound.
struct SmallProblem {
  SmallProblem(std::uint64_t seed, double fall, bool symmetric) {
    Random random(seed);
    const int n = random.integer(3, 6);
    const Matrix root = random.matrix(n, n);
    const Matrix skew = (symmetric ? 0 : 1.5) * random.matrix(n, n);
    a = root * root.transpose() + Matrix::Identity(n, n) + skew - skew.transpose();
    f = 4 * random.vector(n);
    problem = std::make_unique<Problem>(a.sparseView(), f);
    for (int i = random.integer(1, 3); i > 0; --i) {
      const double jump = random.uniform(0, 2);
      const double slope = -fall * random.uniform(0, 1);
      const double gap = random.uniform(0.1, 1);
      const std::vector<Branch> branches{{0, 0, -1, 0, infinity},
                                         {0, 0, 0, 1, jump},
                                         {0, jump, 1, slope, gap},
                                         {gap, jump + slope * gap, 0, 1, infinity}};
      sites.push_back({random.vector(n), random.uniform(0.5, 1), branches});
      std::vector<int> unknowns(n);
      std::iota(unknowns.begin(), unknowns.end(), 0);
      problem->add_site(
          piecewise_linear({{-1, 0}, {0, 0}, {0, jump}, {1, jump + slope}}) + unilateral(gap),
          {unknowns, sites.back().map.transpose(), sites.back().weight});
    }
  }

  Matrix a;
  Vector f;
  std::vector<ListedSite> sites;
  std::unique_ptr<Problem> problem;
};

}  // namespace

TEST_CASE("both solvers find what enumeration finds, within the error bound", "[solvers][quick]") {
  int unique = 0;
  for (int seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    const SmallProblem small(seed, 1.5, seed % 2 == 0);
    if (!check_uniqueness(*small.problem).guaranteed) continue;
    ++unique;
    const auto all = enumerate(small.a, small.f, small.sites);
    REQUIRE(all.size() == 1);
    for (const Method method : {Method::newton, Method::proximal}) {
      CHECK(distance(solved(*small.problem, {.method = method}).u, all[0]) < 1e-8);
      for (const int cap : {0, 1, 2, 4, 1000}) {
        const Result result = solve(*small.problem, {.method = method, .max_iterations = cap});
        const Vector error = result.u - all[0];
        const double bound = error_bound(*small.problem, result);
        CHECK(std::sqrt(error.dot(small.a * error)) <= bound);
        if (result.converged()) CHECK(bound < 1e-6);
      }
    }
  }
  CHECK(unique > 80);
}

TEST_CASE("without uniqueness, both solvers still reach one of the solutions", "[solvers][quick]") {
  int several = 0;
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    const SmallProblem small(seed, 20, true);
    const auto all = enumerate(small.a, small.f, small.sites);
    if (all.size() > 1) {
      ++several;
      CHECK(!check_uniqueness(*small.problem).guaranteed);
    }
    for (const Method method : {Method::newton, Method::proximal}) {
      const Vector u = solved(*small.problem, {.method = method}).u;
      CHECK(std::ranges::any_of(all, [&](const Vector& v) { return distance(u, v) < 1e-7; }));
    }
  }
  CHECK(several > 10);
}

TEST_CASE("a nearly incompressible cantilever on a floor matches enumeration",
          "[solvers][pitfalls]") {
  for (const char* kind : {"triangles", "squares"}) {
    for (const double load : {1e-4, 1e-2, 1.0}) {
      Elasticity beam = elastic((kind[0] == 't' ? triangle_mesh : square_mesh)({8, 2}, {20, 1}),
                                {.young = 1000, .poisson = 0.49});
      beam.fix("left");
      beam.pressure("top", [&](const Point& x) { return load * (x.x() < 14 ? 1 : -0.2); });
      const Problem free = beam.problem();
      std::vector<ListedSite> sites;
      for (int node = 1; node <= 8; ++node)
        sites.push_back({-Vector::Unit(free.size(), 2 * node + 1),
                         1,
                         {{1e-4, 0, -1, 0, infinity}, {1e-4, 0, 0, 1, infinity}}});
      const auto all = enumerate(Matrix(free.jacobian(free.load())), free.load(), sites);
      REQUIRE(all.size() == 1);
      beam.contact("bottom", {.gap = 1e-4});
      CHECK(distance(solved(beam).result.u, all[0]) < 1e-8);
    }
  }
}
