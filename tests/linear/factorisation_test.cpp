#include <vhi/linear/detail/factorisation.hpp>

#include "support/testing.hpp"

TEST_CASE("the factorisation solves sparse systems without symmetry", "[linear][quick]") {
  Random random(11);
  for (const int block : {1, 2, 3}) {
    Matrix a = Matrix::Zero(36, 36);
    for (int k = 0; k < 90; ++k)
      a(random.integer(0, 35), random.integer(0, 35)) = random.uniform(-1, 1);
    const Matrix skew = a - a.transpose();
    detail::Factorisation factors;
    for (const double diagonal : {5.0, 0.1}) {  // monotone, but at last far from dominant
      const Matrix m = skew + diagonal * (Matrix::Identity(36, 36) + 0.1 * a);
      REQUIRE(factors.compute(detail::to_blocks(m.sparseView(), block), false));
      const Vector x = random.vector(36);
      CHECK(distance(factors.solve(m * x), x) < 1e-12);
    }
    CHECK(factors.analyses() == 1);
  }
}

TEST_CASE("the factorisation solves systems whose fronts are wider than its panels", "[linear]") {
  Random random(12);
  constexpr int size = 402;
  for (const bool symmetric : {true, false}) {
    Matrix a = Matrix::Zero(size, size);
    for (int k = 0; k < 6 * size; ++k)
      a(random.integer(0, size - 1), random.integer(0, size - 1)) = random.uniform(-1, 1);
    const double sign = symmetric ? 1 : -1;
    const Matrix coupling = a + sign * a.transpose();
    const Matrix m = coupling + 8 * Matrix::Identity(size, size);
    for (const int block : {1, 2, 3}) {
      detail::Factorisation factors;
      REQUIRE(factors.compute(detail::to_blocks(m.sparseView(), block), symmetric));
      const Vector x = random.vector(size);
      CHECK(distance(factors.solve(m * x), x) < 1e-12);
      if (symmetric) CHECK(!factors.compute(detail::to_blocks(coupling.sparseView(), block), true));
    }
  }
}

TEST_CASE("a factorisation that leaves some nodes out solves with their Schur complement",
          "[linear][quick]") {
  Random random(13);
  for (const double sign : {1, -1}) {
    for (const int block : {1, 2, 3}) {
      Matrix a = Matrix::Zero(60, 60);
      for (int k = 0; k < 70; ++k)
        a(random.integer(0, 59), random.integer(0, 59)) = random.uniform(-1, 1);
      const Matrix m = a + sign * a.transpose() + 6 * Matrix::Identity(60, 60);
      detail::Factorisation inner;
      detail::Factorisation last;
      REQUIRE(inner.compute(detail::to_blocks(m.sparseView(), block), sign > 0, {0, 3, 4, 11, 19}));
      REQUIRE(last.compute(inner.schur(), sign > 0));
      const Vector x = random.vector(60);
      CHECK(distance(inner.solve(m * x, [&](const Vector& rest) { return last.solve(rest); }), x) <
            1e-12);
    }
  }
}

TEST_CASE("the factorisation without symmetry is stable where its pivots cancel",
          "[linear][quick]") {
  // A beam of uneven stiffness, whose pivots are small differences of large entries.
  Random random(14);
  constexpr int size = 120;
  Matrix m = Matrix::Zero(size, size);
  const Matrix bending{{1, -2, 1}, {-2, 4, -2}, {1, -2, 1}};
  for (int k = 0; k + 2 < size; ++k) m.block(k, k, 3, 3) += random.log_uniform(1, 1e4) * bending;
  m += 1e-3 * Matrix::Identity(size, size);
  for (int k = 0; k + 1 < size; ++k) m(k, k + 1) += 1e-4 * random.uniform(-1, 1);
  const Vector b = random.vector(size);
  for (const int block : {1, 2, 3}) {
    detail::Factorisation factors;
    REQUIRE(factors.compute(detail::to_blocks(m.sparseView(), block), false));
    const Vector x = factors.solve(b);
    CHECK((m * x - b).norm() < 1e-15 * m.norm() * x.norm());
  }
}
