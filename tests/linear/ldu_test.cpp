#include <vhi/linear/detail/sparse_ldu.hpp>

#include "support/testing.hpp"

TEST_CASE("the LDU factorisation solves sparse systems without symmetry", "[linear][quick]") {
  Random random(11);
  for (const int block : {1, 2, 3}) {
    Matrix a = Matrix::Zero(36, 36);
    for (int k = 0; k < 90; ++k)
      a(random.integer(0, 35), random.integer(0, 35)) = random.uniform(-1, 1);
    const Matrix skew = a - a.transpose();
    detail::SparseLdu factors;
    for (const double diagonal : {5.0, 0.1}) {  // monotone, but at last far from dominant
      const Matrix m = skew + diagonal * (Matrix::Identity(36, 36) + 0.1 * a);
      const detail::BlockMatrix blocks = detail::to_blocks(m.sparseView(), block);
      if (diagonal == 5) factors.analyse(blocks);
      REQUIRE(factors.factorise(blocks));
      const Vector x = random.vector(36);
      CHECK(distance(factors.solve(m * x), x) < 1e-12);
    }
  }
}
