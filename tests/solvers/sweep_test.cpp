#include "support/random_contact.hpp"
#include "support/testing.hpp"

namespace {

void sweep(int count, Method method) {
  for (int seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    const RandomContact problem(seed);
    CHECK(problem.violation(solved(problem.body(), {.method = method})) < 1e-6);
  }
}

}  // namespace

TEST_CASE("a thousand random problems converge with default options", "[solvers][pitfalls]") {
  sweep(1000, Method::newton);
  sweep(200, Method::proximal);
}

TEST_CASE("a few random problems converge with default options", "[solvers][quick]") {
  sweep(30, Method::newton);
}
