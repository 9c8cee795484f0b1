#include "support/random_contact.hpp"
#include "support/random_large.hpp"
#include "support/testing.hpp"

namespace {

void sweep(int count, Method method) {
  for (int seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    const RandomContact problem(seed);
    CHECK(problem.violation(solved(problem.body(), {.method = method})) < 1e-6);
  }
}

void sweep_large(int count) {
  for (int seed = 0; seed < count; ++seed) {
    RandomLarge maker(seed);
    const Problem problem = maker.problem();
    CAPTURE(seed, maker.description);
    REQUIRE(problem.size() > 4000);
    CHECK(distance(solved(problem).u, solved(problem, {.linear = LinearMethod::direct}).u) < 1e-6);
  }
}

}  // namespace

TEST_CASE("automatic agrees with direct on a few large random problems", "[solvers]") {
  sweep_large(8);
}

TEST_CASE("automatic agrees with direct on 300 large random problems", "[.long]") {
  sweep_large(300);
}

TEST_CASE("a thousand random problems converge with default options", "[solvers][pitfalls]") {
  sweep(1000, Method::newton);
  sweep(200, Method::proximal);
}

TEST_CASE("a few random problems converge with default options", "[solvers][quick]") {
  sweep(30, Method::newton);
}
