#include "support/families.hpp"
#include "support/manufactured.hpp"

namespace {

/// Pure bending at ν = 0, which every element of order 2 holds.
Point bending(const Point& x) {
  return {-x.x() * x.y(), x.x() * x.x() / 2, 0};
}

void check_patch(const Family& family, int cells, const Material& material, Quadrature quadrature) {
  CAPTURE(family, quadrature);
  const int d = family.dimension();
  const Mesh straight = box_mesh(family.cells, {cells, 2, 2});
  Elasticity body =
      family.body(family.cells == "polyhedra" ? straight : distorted(straight), material);
  body.fix("left", Axis::x);
  if (d == 3) body.fix("front", Axis::y);
  body.pressure("top", 2);
  body.contact("bottom", {.obstacle = half_space(-1e-4 * Point::Unit(d - 1), Point::Unit(d - 1)),
                          .quadrature = quadrature});
  const Solution solution = solved(body);
  for (const ContactPoint& point : solution.contact) {
    CHECK_THAT(point.penetration, near(0, 1e-12));
    CHECK_THAT(point.pressure, close_to(2, 1e-7));
  }
  for (const Tensor& stress : solution.nodal_stress()) {
    CHECK_THAT(stress(d - 1, d - 1), close_to(-2, 1e-7));
    CHECK(std::abs(stress(0, 0)) + std::abs(stress(0, d - 1)) < 1e-7);
  }
  // The stress does its work on the uniform strain of the top.
  const double sunk = -Probe(solution)(Point(0.3, d == 2 ? 1 : 0.6, d - 2))[d - 1] - 1e-4;
  if (!material.stress) CHECK_THAT(solution.energy.strain, close_to(sunk, 1e-7));
  CHECK(solution.warnings.empty());
}

void check_order(const Family& family, const std::vector<int>& levels) {
  CAPTURE(family);
  // The pressure is smooth on each facet, because the law's kinks are met at x = 1/2 and 5/8.
  const Manufactured exact{
      .problem = 3, .dimension = family.dimension(), .peak = 0.7 / 27, .trough = 2.0 / 27};
  std::vector<std::array<double, 2>> errors;
  for (const int k : levels) {
    std::array cells{8 * k, family.order == 1 ? 3 * k : k, family.order == 1 ? 3 * k : 2 * k};
    if (family.dimension() == 2) cells = {8 * k, 8 * k, 1};
    if (family.cells == "polyhedra") cells.fill(3 * k);
    const Solution solution =
        solved(exact.loaded(family.body(box_mesh(family.cells, cells), exact.material)));
    errors.push_back({1.0 / k, exact.errors(solution).error.energy});
  }
  CHECK(log_slope(errors) > family.order - 0.1);
}

}  // namespace

TEST_CASE("every family passes the patch test through contact, on distorted cells", "[spaces]") {
  for (const Family& family : all_families()) {
    check_patch(family, 3, {.young = 1000, .poisson = 0.3}, Quadrature::nodal);
    check_patch(family, 3, {.young = 1000, .poisson = 0.3}, Quadrature::gauss);
    check_patch(family, 3, {.young = 1000, .poisson = 0.4999}, Quadrature::nodal);
    check_patch(family, 3, hencky(800, 600, 300, 1e-3), Quadrature::nodal);
  }
}

TEST_CASE("mixed cells pass the patch test", "[spaces][quick]") {
  check_patch({"mixed"}, 3, {.young = 1000, .poisson = 0.49}, Quadrature::nodal);
  check_patch({"squares", 2}, 2, hencky(800, 600, 300, 1e-3), Quadrature::nodal);
}

TEST_CASE("finite elements have their optimal order with a non-monotone law", "[families]") {
  for (const Family& family : all_families()) {
    if (family.dimension() == 2 && !family.is_virtual) check_order(family, {1, 2, 3});
  }
  check_order({"mixed"}, {1, 2});
  check_order({"mixed", 2}, {1, 2});
}

TEST_CASE("every family in 3D has its optimal order with a non-monotone law", "[.long]") {
  for (const Family& family : all_families()) {
    if (family.dimension() == 3) check_order(family, {3, 4, 5});
  }
}

TEST_CASE("a cantilever bends as beam theory says", "[spaces][outside]") {
  // 100 × 10 × 1 with ν = 0, E = 1e6 and the end load 1: PL³/(3EI) = 0.4 and 6PL/(bh²) = 60.
  for (const Family& family : {Family{"hexahedra"}, {"tetrahedra", 2}, {"prisms", 2}}) {
    for (const int layers : {1, 2}) {
      CAPTURE(family, layers);
      const Mesh mesh = box_mesh(family.cells, {40, 2, layers}, {100, 10, 1});
      Elasticity beam = family.body(mesh, {.young = 1e6});
      beam.fix("left");
      beam.traction("right", {0, 0, -0.1});
      const Solution solution = solved(beam);
      const Probe probe(solution);
      check_outside("cantilever_tip", probe(Point(100, 5, 0.5)).z(), -0.4, 0.02);
      check_outside("cantilever_stress", probe.stress(Point(0, 5, 1))(0, 0), 60, 0.02);
      CHECK(solution.warnings.empty());
    }
  }
}

TEST_CASE("cells that lock in bending are named with their remedy", "[spaces]") {
  for (const Family& family :
       {Family{"tetrahedra"}, {"prisms"}, {"pyramids"}, {"hexahedra", 1, true}}) {
    CAPTURE(family);
    Elasticity beam = family.body(box_mesh(family.cells, {20, 2, 1}, {100, 10, 1}), {.young = 1e6});
    beam.fix("left");
    beam.traction("right", {0, 0, -0.1});
    const Solution solution = solved(beam);
    REQUIRE(solution.warnings.size() == 1);
    CHECK(solution.warnings[0].find("order = 2") != std::string::npos);
  }
}

TEST_CASE("one layer of quadrilaterals bends rightly at any Poisson's ratio", "[spaces][quick]") {
  for (const double poisson : {0.3, 0.4999}) {
    for (const int order : {1, 2}) {
      CAPTURE(poisson, order);
      Elasticity beam(Lagrange(square_mesh({4, 1}, {20, 1}), order),
                      {.young = 1e6, .poisson = poisson});
      beam.fix("left", Axis::x);
      beam.fix(at({0, 0, 0}), Axis::y);
      beam.traction("right", {[](const Point& x) { return 0.5 - x.y(); }, 0});
      const double curvature = (1 - poisson * poisson) / 1e6;
      CHECK_THAT(solved(beam).value(4).y(), close_to(200 * curvature, poisson < 0.4 ? 1e-7 : 0.05));
    }
  }
}

TEST_CASE("matrices, laws and projections serve every family", "[spaces]") {
  for (const Family& family : all_families()) {
    CAPTURE(family);
    const Mesh mesh = box_mesh(family.cells, {3, 2, 2});
    const auto diffusion = [&] {
      return family.is_virtual ? Diffusion(Vem(mesh)) : Diffusion(Lagrange(mesh, family.order));
    };
    CHECK_THAT(diffusion().mass(2.0).sum(), close_to(2, 1e-12));

    // The sink 2u and the outflow u − 3 balance the source 6 at u = 3.
    Diffusion tank = diffusion();
    tank.source(6);
    tank.domain_law(piecewise_linear({{0, 0}, {1, 2}}));
    tank.boundary_law("top", piecewise_linear({{3, 0}, {4, 1}}));
    const Vector level = solved(tank).result.u;
    CHECK(distance(level, Vector::Constant(level.size(), 3)) < 1e-8);

    // The flux 3 is u′ + 1.
    Diffusion slab = diffusion();
    slab.fix("left");
    slab.inflow("right", 3);
    slab.gradient_law(tresca(1));
    CHECK_THAT(solved(slab).result.u.maxCoeff(), close_to(2, 1e-8));

    if (family.order == 1) continue;
    Elasticity body = family.body(mesh, {.young = 1});
    body.fix({}, bending);
    const Solution solution = solved(body);
    const Point x = 0.3 * mesh.point(mesh.cell(1)[0]) + 0.7 * mesh.cell_centre(1);
    CHECK((solution.polynomial(1).value(x) - bending(x)).norm() < 1e-10);
    CHECK((Probe(solution)(x) - bending(x)).norm() < 1e-10);
  }
}

TEST_CASE("a nonlinear material has the right Jacobian on every family", "[spaces]") {
  for (const Family& family : all_families()) {
    CAPTURE(family);
    Material material = hencky(800, 6, 2, 0.05);
    if (family.dimension() == 2) material.plane = Plane::axisymmetric;
    Elasticity body = family.body(box_mesh(family.cells, {3, 1, 1}), material);
    body.fix("left");
    const Problem problem = body.problem();
    const Vector u = 0.02 * Random(6).vector(problem.size());
    const Vector v = 1e-7 * Random(7).vector(problem.size());
    CHECK(distance(problem.jacobian(u) * v, (problem.apply(u + v) - problem.apply(u - v)) / 2) <
          1e-6);
  }
}

TEST_CASE("a cell that finite elements cannot map is named", "[spaces][quick]") {
  const Mesh dart(2, {{0, 0, 0}, {0.5, 0.9, 0}, {1, 0, 0}, {0.5, 1, 0}}, {{0, 1, 2, 3}});
  check_refused([&] { Lagrange{dart}; }, {"cell 0 is inverted"});
  const Mesh bulging = triangle_mesh({1, 1}).quadratic().transformed(
      [](const Point& x) { return x == Point(0.5, 0, 0) ? Point(0.5, 0.6, 0) : x; });
  CHECK(Lagrange(bulging).size() == 4);
  check_refused([&] { Lagrange(bulging, 2); }, {"cell 0 is inverted", "mid-side node"});
  check_refused([] { Lagrange(voronoi_mesh(20)); }, {"polygon", "virtual elements"});
  check_refused([] { Lagrange(square_mesh({1, 1}), 3); }, {"1 or 2"});
  check_refused([] { Vem(hexahedron_mesh({1, 1, 1}), 2); }, {"order 1"});
}
