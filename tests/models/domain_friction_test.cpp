#include "support/testing.hpp"

TEST_CASE("friction of a vector in the domain takes few steps on quadratic triangles", "[models]") {
  for (const int cells : {16, 48}) {
    CAPTURE(cells);
    Elasticity body(Lagrange(triangle_mesh({cells, cells}), 2), {.young = 100, .poisson = 0.3});
    body.fix("bottom");
    body.pressure("top", [](const Point& x) { return 1.2 * x.x(); });
    body.domain_law(radial(tresca(2)));
    const Result result = solved(body).result;
    CHECK(result.iterations() <= 25);
    // The force is within its bound, and where a point moves it is at the bound and along the move.
    const Vector z = body.problem().trace(result.u);
    for (int r = 0; r < z.size(); r += 2) {
      const Vector force = result.multipliers.segment(r, 2);
      REQUIRE(force.norm() < 2 + 1e-9);
      if (z.segment(r, 2).norm() > 1e-7 * z.cwiseAbs().maxCoeff())
        REQUIRE((force - 2 * z.segment(r, 2).normalized()).norm() < 1e-3);
    }
  }
}
