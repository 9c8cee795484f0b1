#include <vhi/spaces/detail/quadrature.hpp>

#include "support/testing.hpp"

namespace {

/// The unit square round an arrowhead whose centroid lies outside it.
Mesh arrowhead_mesh() {
  return detail::with_side_names(
      {2,
       {{0, 0, 0}, {0.5, 0.9, 0}, {1, 0, 0}, {0.5, 1, 0}, {0, 1, 0}, {1, 1, 0}, {0.5, 0.4, 0}},
       {{0, 1, 2, 3}, {0, 6, 2, 1}, {0, 2, 6}, {0, 3, 4}, {2, 5, 3}}});
}

/// u = Σ (1 + c·x)ᵏ b over two directions has degree k and simple derivatives.
template <DiscreteSpace Space>
void check_patch(const Space& space, const Material& material,
                 const std::function<Tensor(const Tensor&)>& stress) {
  const int k = space.order();
  const double z = space.mesh().dimension() == 3 ? 1 : 0;
  const std::array<Point, 2> c{Point(0.7, -0.4, 0.3 * z), Point(0.2, 0.9, -0.5 * z)};
  const std::array<Point, 2> b{Point(1, 0.5, -z), Point(-0.3, 1, 0.2 * z)};
  const auto power = [=](int j, int derivative, const Point& x) {
    return derivative > k ? 0
                          : std::tgamma(k + 1) / std::tgamma(k + 1 - derivative) *
                                std::pow(1 + c[j].dot(x), k - derivative);
  };
  const auto dyad = [=](int j) -> Tensor { return b[j] * c[j].transpose(); };
  const auto sigma = [=](const Tensor& g) { return stress((g + g.transpose()) / 2); };
  const auto u = [=](const Point& x) -> Point {
    return power(0, 0, x) * b[0] + power(1, 0, x) * b[1];
  };
  const auto gradient = [=](const Point& x) -> Tensor {
    return power(0, 1, x) * dyad(0) + power(1, 1, x) * dyad(1);
  };

  Elasticity body(space, material);
  body.fix(on({"left", "bottom"}), u);
  body.body_force([=](const Point& x) -> Point {
    return -power(0, 2, x) * sigma(dyad(0)) * c[0] - power(1, 2, x) * sigma(dyad(1)) * c[1];
  });
  for (const Group& side : space.mesh().groups()) {
    body.traction(side.name,
                  [=, n = space.mesh().facet_normal(side.members[0])](const Point& x) -> Point {
                    return sigma(gradient(x)) * n;
                  });
  }
  const Solution solution = solved(body);
  const Norms error = compare(solution, u, gradient).relative();
  // Exact but for rounding, which grows with the spread of the matrix: to 5e7 for k = 3 on the
  // arrowhead.
  const Vector diagonal = body.problem().jacobian(solution.result.u).diagonal();
  const double rounding = 1e-12 + 2e-16 * diagonal.maxCoeff() / diagonal.minCoeff();
  CHECK(error.l2 < rounding);
  CHECK(error.energy < 10 * rounding);
  CHECK((solution.stress(0) - sigma(gradient(space.mesh().cell_centre(0)))).norm() <
        100 * rounding);
}

template <DiscreteSpace Space>
void check_patch(const Space& space) {
  check_patch(space, {.young = 2.6, .poisson = 0.3}, [](const Tensor& e) -> Tensor {
    return 2 * e + 1.5 * e.trace() * Tensor::Identity();
  });
}

}  // namespace

TEST_CASE("a non-convex cell has its area", "[spaces][pitfalls][quick]") {
  CHECK_THAT(arrowhead_mesh().cell_measure(0), close_to(0.05, 1e-14));
  CHECK_THAT(arrowhead_mesh().measure(), close_to(1, 1e-14));
}

TEST_CASE("elements of order k reproduce polynomials of degree k", "[spaces][pitfalls][quick]") {
  check_patch(P1(triangle_mesh({3, 2})));
  check_patch(P1(tetrahedron_mesh({2, 2, 2})));
  for (const int order : {1, 2, 3}) {
    CAPTURE(order);
    check_patch(Vem(arrowhead_mesh(), order));
    check_patch(Vem(refine(arrowhead_mesh(), {0, 1, 3}).mesh, order));
    check_patch(Vem(voronoi_mesh(12), order, DiagonalStabilisation{}));
    check_patch(Vem(triangle_mesh({2, 2}), order));
  }
}

TEST_CASE("the patch test holds for other materials", "[spaces][quick]") {
  Matrix c(3, 3);
  c << 5, 1, 0.8, 1.5, 3, -0.4, -0.2, 0.3, 2;  // not even symmetric
  for (const int order : {1, 2, 3}) {
    check_patch(Vem(voronoi_mesh(9), order), {.stiffness = c}, [&](const Tensor& e) {
      const Point s = c * Point(e(0, 0), e(1, 1), 2 * e(0, 1));
      return Tensor{{s[0], s[2], 0}, {s[2], s[1], 0}, {0, 0, 0}};
    });
  }
  check_patch(P1(triangle_mesh({2, 2})), {.young = 0.91, .poisson = 0.3, .plane = Plane::stress},
              [](const Tensor& e) -> Tensor {
                return 0.7 * e + 0.3 * e.trace() * Point(1, 1, 0).asDiagonal().toDenseMatrix();
              });
}

TEST_CASE("quadrature rules have their degree", "[spaces][quick]") {
  for (const int dimension : {1, 2, 3}) {
    for (int degree = 1; degree <= 8; ++degree) {
      for (const int corner : {0, dimension}) {
        double mean = 0;
        for (const auto& point : detail::simplex_rule(dimension, degree))
          mean += point.weight * std::pow(point.at[corner], degree);
        CHECK_THAT(mean, close_to(std::tgamma(degree + 1) * std::tgamma(dimension + 1) /
                                      std::tgamma(degree + dimension + 1),
                                  1e-13));
      }
    }
  }
}

TEST_CASE("Cook's membrane bends by 23.97", "[spaces]") {
  const auto bend = [](const Mesh& unit, int order) {
    const Mesh mesh = unit.transformed([](const Point& p) {
      return Point(48 * p.x(), 44 * p.x() + p.y() * (44 - 28 * p.x()), 0);
    });
    Elasticity body =
        elastic(mesh, {.young = 1, .poisson = 1.0 / 3, .plane = Plane::stress}, order);
    body.fix("left");
    body.traction("right", {0, 1.0 / 16});
    const Solution solution = solved(body);
    return Probe(solution)({48, 52, 0}).y();
  };
  CHECK_THAT(bend(triangle_mesh({192, 192}), 1), close_to(23.97, 2e-3));
  CHECK_THAT(bend(square_mesh({128, 128}), 1), close_to(23.97, 2e-3));
  CHECK_THAT(bend(square_mesh({32, 32}), 2), close_to(23.97, 2e-3));
}
