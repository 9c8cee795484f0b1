#include <cmath>
#include <numbers>

#include "support/testing.hpp"

namespace vem_load {

constexpr double pi = std::numbers::pi;

double wave(const Point& x) {
  return std::sin(pi * x.x()) * std::sin(pi * x.y());
}

/// The L² error for u = `wave`, or in elasticity for u = (`wave`, 0) with λ = μ = 1.
double l2_error(int n, int order, bool elastic) {
  const Vem space(voronoi_mesh(n * n), order);
  const auto gradient = [](const Point& x) {
    Tensor g = Tensor::Zero();
    g(0, 0) = pi * std::cos(pi * x.x()) * std::sin(pi * x.y());
    g(0, 1) = pi * std::sin(pi * x.x()) * std::cos(pi * x.y());
    return g;
  };
  if (!elastic) {
    Diffusion model(space);
    model.fix({});
    model.source([](const Point& x) { return 2 * pi * pi * wave(x); });
    return compare(solved(model), {wave}, gradient).error.l2;
  }
  Elasticity body(space, {.young = 2.5, .poisson = 0.25});
  body.fix({});
  body.body_force(
      {[](const Point& x) { return 4 * pi * pi * wave(x); },
       [](const Point& x) { return -2 * pi * pi * std::cos(pi * x.x()) * std::cos(pi * x.y()); }});
  return compare(solved(body), {wave, 0.0}, gradient).error.l2;
}

TEST_CASE("virtual elements of order k have the L² order k + 1", "[convergence]") {
  const int order = GENERATE(1, 2, 3);
  const bool elastic = GENERATE(false, true);
  CAPTURE(order, elastic);
  CHECK(convergence_order(l2_error(8, order, elastic), l2_error(32, order, elastic), 4) >
        order + 0.85);
}

TEST_CASE("virtual elements of order 2 reach 2e-6 on 64² Voronoi cells", "[convergence]") {
  CHECK(l2_error(64, 2, false) < 2.2e-6);
}

TEST_CASE("a virtual element's load is exact on its polynomials", "[spaces][quick]") {
  const Vem space(Mesh(2, {{0, 0, 0}, {2, 0, 0}, {2, 1, 0}, {0, 1, 0}}, {{0, 1, 2, 3}}), 2);
  const auto nodes = space.cell_nodes(0);
  std::vector<Point> load(nodes.size());
  space.load(0, {[](const Point& x) { return x.x() * x.y(); }}, load);
  double work = 0;  // on v = x², whose last unknown is its mean
  for (std::size_t i = 0; i < nodes.size(); ++i)
    work +=
        load[i].x() * (i + 1 < nodes.size() ? std::pow(space.position(nodes[i]).x(), 2) : 4.0 / 3);
  CHECK_THAT(work, near(2, 1e-13));  // ∫ x³ y
}

}  // namespace vem_load
