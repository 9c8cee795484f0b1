#include <numbers>

#include "support/families.hpp"
#include "support/hertz.hpp"

namespace {

/// Lamé's thick cylinder or sphere of radii 1 and 2 under the inner pressure 1, with E = 1.
struct ThickWall {
  bool sphere;
  bool revolved;
  double poisson;

  /// u = (a + b/rⁿ) r, where r is the distance from the axis or the centre.
  Point radial(const Point& x) const {
    return {x.x(), revolved && !sphere ? 0 : x.y(), sphere ? x.z() : 0};
  }
  double power() const { return sphere ? 3 : 2; }
  double a() const { return (1 - 2 * poisson) * (sphere ? 1.0 / 7 : (1 + poisson) / 3); }
  double b() const { return (1 + poisson) * (sphere ? 4.0 / 7 : 4.0 / 3); }

  Point value(const Point& x) const {
    return (a() + b() / std::pow(radial(x).norm(), power())) * radial(x);
  }
  Tensor gradient(const Point& x, int dimension) const {
    Tensor g = Tensor::Zero();
    for (int k = 0; k < dimension; ++k)
      g.col(k) = (value(x + 1e-6 * Point::Unit(k)) - value(x - 1e-6 * Point::Unit(k))) / 2e-6;
    return g;
  }

  /// The unit box's x becomes the radius. A sphere in 3D is the part over a square of a cube's
  /// face.
  Point shape(const Point& x, int dimension) const {
    const double r = 1 + x.x();
    const double angle = std::numbers::pi / 2 * x.y();
    if (sphere && dimension == 3) return r * Point(1, x.y(), x.z()).normalized();
    if (revolved && !sphere) return {r, x.y(), 0};
    return {r * std::cos(angle), r * std::sin(angle), x.z() / 2};
  }

  /// The relative errors of the displacement and the strain.
  Norms error(const Family& family, int n) const {
    const int d = family.dimension();
    const Mesh box = box_mesh(family.cells, {n, d == 3 && sphere ? n : 2 * n, sphere ? n : 1});
    const Mesh mesh = box.quadratic().transformed([&](const Point& x) { return shape(x, d); });
    Elasticity body = family.body(
        mesh,
        {.young = 1, .poisson = poisson, .plane = revolved ? Plane::axisymmetric : Plane::strain});
    body.pressure("left", 1);
    body.contact(d == 2 ? on({"bottom", "top"}) : on({"bottom", "top", "front", "back"}),
                 {.bilateral = true});
    return compare(
               solved(body), [this](const Point& x) { return value(x); },
               [&](const Point& x) { return gradient(x, d); })
        .relative();
  }
};

/// A ring of straight cells round the origin, with the bore 20, in 2D or as one layer in 3D.
Mesh ring_mesh(int dimension) {
  constexpr int around = 40;
  std::vector<Point> points;
  std::vector<std::vector<int>> cells;
  for (int k = 0; k < (dimension - 1) * 5 * around; ++k) {
    const double angle = 2 * std::numbers::pi * (k % around + 0.1 * std::sin(k % around)) / around;
    const int ring = k / around;
    const double radius = 20 + 5 * (ring % 5);
    points.emplace_back(radius * std::cos(angle), radius * std::sin(angle), ring < 5 ? 0 : 4);
  }
  for (int k = 0; k < 4 * around; ++k) {
    const int next = k - k % around + (k + 1) % around;
    std::vector<int>& cell = cells.emplace_back(std::vector{k, next, next + around, k + around});
    for (int corner = 0; dimension == 3 && corner < 4; ++corner)
      cell.push_back(cell[corner] + 5 * around);
  }
  Mesh mesh(dimension, points, cells);
  mesh.name_boundary("bore", [](const Point& x) { return x.head<2>().norm() < 20; });
  return mesh;
}

}  // namespace

TEST_CASE("thick walls converge on curved cells, and do not lock", "[curved][outside]") {
  struct Case {
    Family family;
    bool sphere;
    bool revolved;
  };
  std::vector<Case> cases{{{"squares", 1, true}, true, true},
                          {{"hexahedra", 1, true}, true, false}};
  for (const Family& family : {Family{"squares"}, {"squares", 2}, {"triangles", 2}})
    cases.insert(cases.end(),
                 {{family, false, false}, {family, false, true}, {family, true, true}});
  for (const Family& family :
       {Family{"hexahedra"}, {"hexahedra", 2}, {"tetrahedra", 2}, {"prisms", 2}, {"pyramids", 2}})
    cases.insert(cases.end(), {{family, false, false}, {family, true, false}});
  for (const auto& [family, sphere, revolved] : cases) {
    CAPTURE(family, sphere, revolved);
    const int n = family.dimension() == 2 ? 8 : family.order == 1 ? 6 : sphere ? 3 : 4;
    const Norms coarse = ThickWall{sphere, revolved, 0.3}.error(family, n - n / 3);
    const Norms fine = ThickWall{sphere, revolved, 0.3}.error(family, n);
    const Norms rubber = ThickWall{sphere, revolved, 0.4999}.error(family, n);
    const int fewer = n - n / 3;
    const double refinement = 1.0 * n / fewer;
    CHECK(convergence_order(coarse.strain, fine.strain, refinement) > 0.85 * family.order);
    if (family.order == 2) note_outside("thick_walls", rubber.l2, 0);
    CHECK(rubber.l2 < 3 * fine.l2);
    CHECK(rubber.strain < 3 * fine.strain);
  }
}

TEST_CASE("an axisymmetric cylinder is pressed uniformly, also on its axis", "[models][quick]") {
  for (const Family& family :
       {Family{"triangles"}, {"triangles", 2}, {"squares"}, {"squares", 2}, {"voronoi", 1, true}}) {
    CAPTURE(family);
    Elasticity body = family.body(distorted(box_mesh(family.cells, {3, 2, 1})),
                                  {.young = 1000, .poisson = 0.3, .plane = Plane::axisymmetric});
    body.pressure(on({"top", "left"}), 2);
    body.pressure("right", 1);
    body.contact(on({"bottom", "left"}), {.gap = 0});
    const Solution solution = solved(body);
    CHECK_THAT(solution.contact_force().y(), close_to(2 * std::numbers::pi, 1e-9));
    CHECK(solution.contact.front().position.y() == 0);
    for (const ContactPoint& point : solution.contact)
      CHECK_THAT(point.pressure, close_to(2, 1e-7));
    for (const Tensor& stress : solution.nodal_stress())
      CHECK((stress.diagonal() + Point(1, 2, 1)).norm() < 1e-7);
    CHECK_THAT(body.mass().sum(), close_to(2 * std::numbers::pi, 1e-12));
    CHECK(body.structure().kernel.cols() == 1);
  }
}

TEST_CASE("what an axisymmetric body cannot be is refused", "[models][quick]") {
  const Material steel{.young = 1, .plane = Plane::axisymmetric};
  const Mesh mesh = square_mesh({2, 2});
  check_refused([&] { Elasticity(Vem(mesh, 2), steel); }, {"axisymmetric", "finite elements"});
  check_refused([&] { Elasticity(P1(tetrahedron_mesh({1, 1, 1})), steel); }, {"no meaning in 3D"});
  check_refused(
      [&] {
        Elasticity(
            Lagrange(mesh.transformed([](const Point& x) { return Point(x.x() - 0.5, x.y(), 0); })),
            steel);
      },
      {"radius", "(-0.5, 0)"});
  check_refused([&] { Elasticity(Vem(mesh), {.young = 1}).material({}, steel); },
                {"in a part only"});
  Elasticity body(Lagrange(mesh), steel);
  body.fix("top", {0.1, 0});
  check_refused([&] { body.solve(); }, {"cannot move radially"});
}

TEST_CASE("Hertz's sphere comes out in axisymmetry", "[curved][outside]") {
  // A sphere of radius 1 with the contact radius 0.02. The section's cells shrink towards its pole.
  constexpr double a = 0.02;
  const double modulus = 1000 / 0.91;
  const double force = 4 * modulus * a * a * a / 3;
  const double peak = 3 * force / (2 * std::numbers::pi * a * a);
  for (const Family& family :
       {Family{"squares"}, {"squares", 2}, {"triangles", 2}, {"squares", 1, true}}) {
    CAPTURE(family);
    const int n = family.order == 1 ? 80 : 32;
    const Mesh mesh =
        box_mesh(family.cells, {n, n, 1}).quadratic().transformed([](const Point& unit) {
          const double r = 0.7 * std::sinh(6 * unit.x()) / std::sinh(6);
          const double depth = std::sinh(6 * unit.y()) / std::sinh(6);
          return Point(r, (1 - depth) * (1 - std::sqrt(1 - r * r)) + depth, 0);
        });
    Elasticity ball =
        family.body(mesh, {.young = 1000, .poisson = 0.3, .plane = Plane::axisymmetric});
    ball.pressure("top", force / (std::numbers::pi * 0.49));
    ball.contact("bottom", {.obstacle = half_space({0, 0, 0}, {0, 1, 0})});
    const Solution solution = solved(ball);
    CHECK_THAT(solution.contact_force().y(), close_to(force, 1e-8));
    double worst = 0;
    for (const ContactPoint& point : solution.contact) {
      const double r = point.position.x() / a;
      if (r < 0.8) worst = std::max(worst, std::abs(point.pressure / peak - std::sqrt(1 - r * r)));
      if (r > 1.1) CHECK(point.pressure == 0);
    }
    CHECK(worst < 0.01);
    note_outside("sphere_revolved", worst, 0);
  }
}

TEST_CASE("a chord is no interference", "[curved]") {
  // The radii 20 and 40, E = 210000, ν = 0 and the interference 0.01 give p = 63.
  for (const Family& family : {Family{"squares", 2, true},
                               {"squares", 3, true},
                               {"squares", 2},
                               {"hexahedra", 2},
                               {"squares"}}) {
    for (const bool known : {false, true}) {
      CAPTURE(family, known);
      const Mesh ring = ring_mesh(family.dimension());
      const auto shaft = [](double radius) {
        return Field([=](const Point& x) { return x.head<2>().norm() - radius; });
      };
      Elasticity hub =
          family.body(known ? curved(ring, {curve("bore", shaft(20))}) : ring, {.young = 210000});
      hub.contact("bore",
                  {.obstacle = shaft(20.01),
                   .quadrature = family.order == 1 ? Quadrature::gauss : Quadrature::nodal});
      const Solution solution = solved(hub);
      if (family.order == 1) {  // twice as many constraints as nodes fix only the mean
        double force = 0;
        for (const ContactPoint& point : solution.contact) force += point.weight * point.pressure;
        CHECK_THAT(force / (40 * std::numbers::pi), close_to(63, 0.02));
        CHECK(warns(solution, "oscillates"));
        continue;
      }
      for (const ContactPoint& point : solution.contact)
        CHECK_THAT(point.pressure, close_to(63, 0.02));
      CHECK(solution.warnings.empty());
    }
  }
}

TEST_CASE("a flat face beside a chamfer stands for no curve", "[models][quick]") {
  const Mesh mesh = square_mesh({4, 1}).transformed(
      [](const Point& x) { return Point(x.x(), x == Point(1, 0, 0) ? 0.1 : x.y(), 0); });
  Elasticity punch(Lagrange(mesh, 2), {.young = 1000});
  punch.fix("top", {0, -0.001});
  punch.contact("bottom", {.obstacle = half_space({0, 0, 0}, {0, 1, 0})});
  for (const ContactPoint& point : solved(punch).contact)
    CHECK_THAT(point.position.y(), near(std::max(0.0, 0.4 * (point.position.x() - 0.75)), 1e-12));
}

TEST_CASE("adaptivity serves order 2, and follows mid-side nodes", "[curved]") {
  for (const bool revolved : {false, true}) {
    for (const Family& family : {Family{"triangles"}, {"triangles", 2}, {"tetrahedra", 2}}) {
      const int d = family.dimension();
      if (revolved && d == 3) continue;
      CAPTURE(family, revolved);
      const ThickWall wall{revolved || d == 3, revolved, 0.3};
      const auto pose = [&](const Mesh& mesh) {
        Elasticity body = family.body(
            mesh,
            {.young = 1, .poisson = 0.3, .plane = revolved ? Plane::axisymmetric : Plane::strain});
        body.pressure("left", 1);
        body.fix(d == 2 ? on({"bottom", "top"}) : on({"bottom", "top", "front", "back"}),
                 [&](const Point& x) { return wall.value(x); });
        return body;
      };
      std::vector<std::array<double, 2>> errors;
      const auto check = [&](const Solution& solution, const Estimate& estimate) {
        const double error = compare(
                                 solution, [&](const Point& x) { return wall.value(x); },
                                 [&](const Point& x) { return wall.gradient(x, d); })
                                 .error.energy;
        CHECK(std::abs(std::log2(estimate.error / error)) < 1);
        errors.push_back({1.0 * solution.unknowns, error});
      };
      const Mesh mesh = box_mesh(family.cells, {2, d == 2 ? 8 : 2, 2})
                            .quadratic()
                            .transformed([&](const Point& x) { return wall.shape(x, d); });
      const AdaptiveResult result =
          solve_adaptively(mesh, pose, {.tolerance = 0, .max_unknowns = 3000, .on_level = check});
      CHECK(result.solution.unknowns <= 3000);
      CHECK(log_slope(errors) < -0.8 * family.order / d);
      for (const std::string& warning : result.solution.warnings)
        CHECK(warning.find("curved") == std::string::npos);
    }
  }
}

TEST_CASE("an adaptive run that cannot know the shape says so", "[curved]") {
  const Hertz hertz{2, 0.03};
  const Mesh mesh = hertz.shape(triangle_mesh({6, 6}), 1e-3);
  const auto pose = [&](const Mesh& fine) { return hertz.model(fine); };
  const auto warns = [](const AdaptiveResult& result) {
    return std::ranges::any_of(result.solution.warnings, [](const std::string& warning) {
      return warning.find("cannot know its shape") != std::string::npos;
    });
  };
  CHECK(warns(solve_adaptively(mesh, pose, {.max_unknowns = 500})));
  const CurvedBoundary rim =
      curve("bottom", [](const Point& x) { return std::hypot(x.x(), x.y() - 1) - 1; });
  CHECK(!warns(solve_adaptively(mesh, pose, {.max_unknowns = 500, .curved = {rim}})));
  check_refused([&] { curved(mesh, {curve("bottom", [](const Point& x) { return x.y(); })}); },
                {"misses its curve"});
}

TEST_CASE("cells that have softened, but bend as they did at first, are named", "[models]") {
  for (const int order : {1, 2}) {
    Elasticity beam(Lagrange(square_mesh({10, 1}, {10, 1}), order), hencky(1000, 500, 5, 1e-4));
    beam.fix("left");
    beam.fix("right", Axis::y, 0.5);
    CHECK(warns(solved(beam), "softened") == (order == 1));
  }
}

TEST_CASE("the pressures at Gauss points are shown at the nodes", "[models][quick]") {
  Elasticity block(Lagrange(square_mesh({3, 1})), {.young = 100});
  block.fix("top", {0, -0.02});
  block.contact("bottom", {.gap = 0, .quadrature = Quadrature::gauss});
  const MeshData data = solved(block).data();
  const auto shown = std::ranges::find(data.point_data, "contact_pressure", &DataArray::name);
  REQUIRE(shown != data.point_data.end());
  CHECK_THAT(shown->values.sum(), close_to(4 * 2, 1e-8));
}
