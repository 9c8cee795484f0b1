#include <numbers>

#include "support/hertz.hpp"
#include "support/testing.hpp"

namespace {

/// The unit square on a rigid frictionless floor, with u_x = 0 on its left side.
Elasticity block_on_floor(const Mesh& mesh, double young = 1000, double distance = 0) {
  Elasticity body = elastic(mesh, {.young = young, .poisson = 0.3});
  body.fix("left", Axis::x);
  body.contact("bottom", {.obstacle = half_space({0, -distance, 0}, {0, 1, 0})});
  return body;
}

void check_pushed_block(const Mesh& mesh) {
  Elasticity body = block_on_floor(mesh);
  body.fix("top", Axis::y, -0.01);
  const Solution solution = solved(body);
  for (const ContactPoint& point : solution.contact) {
    CHECK_THAT(point.pressure, close_to(10 / 0.91, 1e-9));
    CHECK_THAT(point.displacement.x(), near(point.position.x() * 0.003 / 0.7, 1e-12));
  }
  CHECK(solution.warnings.empty());
}

std::vector<Mesh> block_meshes() {
  return {triangle_mesh({5, 4}), square_mesh({4, 4}), voronoi_mesh(30)};
}

}  // namespace

TEST_CASE("a pushed block has the exact pressure on any mesh", "[pitfalls][quick]") {
  for (const Mesh& mesh : block_meshes()) {
    check_pushed_block(mesh);
    auto cells = cells_of(mesh);
    for (std::size_t c = 0; c < cells.size(); c += 2) std::ranges::reverse(cells[c]);
    std::vector<Point> points = mesh.points();
    points.emplace_back(0.5, -1, 0);  // a stray node below the floor
    check_pushed_block(detail::with_side_names(Mesh(2, points, cells)));
  }
}

TEST_CASE("only contact holds the body", "[pitfalls][quick]") {
  for (const Mesh& mesh : block_meshes()) {
    for (const Method method : {Method::newton, Method::proximal}) {
      for (const double gap : {0.0, 0.001}) {
        Elasticity body = block_on_floor(mesh, 1000, gap);
        CHECK(solved(body, {.method = method}).result.u.norm() == 0);  // touching with zero force
        Elasticity pulled = body;
        body.pressure("top", 1);
        for (const ContactPoint& point : solved(body, {.method = method}).contact) {
          CHECK_THAT(point.pressure, close_to(1, 1e-9));
          CHECK_THAT(point.displacement.y(), near(-gap, 1e-15));
        }
        pulled.pressure("top", -1);
        const Result result = pulled.solve({.method = method}).result;
        CHECK(result.status == Status::no_equilibrium);
        CHECK(result.iterations() < 10);
        CHECK(result.u.norm() < 0.1);
      }
    }
  }
}

TEST_CASE("friction holds a body up to its limit and no further", "[pitfalls][quick]") {
  for (const Mesh& mesh : {square_mesh({8, 2}, {4, 1}), tetrahedron_mesh({4, 4, 1}, {4, 4, 1})}) {
    for (const Friction& friction : {Friction(tresca(0.3)), Friction(coulomb(0.3))}) {
      for (const double shear : {0.29, 0.31}) {
        CAPTURE(mesh.dimension(), friction.scaled_by_pressure, shear);
        Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.3});
        body.pressure("top", 1);
        body.traction(
            "top", mesh.dimension() == 2 ? Point(shear, 0, 0) : Point(0.6 * shear, 0.8 * shear, 0));
        body.contact("bottom", {.gap = 0, .friction = friction});
        CHECK(body.solve().result.status ==
              (shear < 0.3 ? Status::converged : Status::no_equilibrium));
      }
    }
  }
}

TEST_CASE("units do not matter", "[pitfalls][quick]") {
  for (const int n : {6, 50}) {
    const auto solve_in = [&](double length, double young) {
      Elasticity body = block_on_floor(triangle_mesh({n, n}, {length, length}), young);
      body.fix("top", Axis::y, [=](const Point& x) { return -0.01 * length + 0.015 * x.x(); });
      return solved(body).result;
    };
    const Result millimetres = solve_in(1, 2.1e5);
    const Result metres = solve_in(1e-3, 2.1e11);
    CHECK(metres.active == millimetres.active);
    CHECK(metres.iterations() == millimetres.iterations());
    CHECK(distance(1e3 * metres.u, millimetres.u) < 1e-9);
    CHECK(distance(1e-6 * metres.multipliers, millimetres.multipliers) < 1e-7);
  }
}

TEST_CASE("a node that is both fixed and in contact keeps the balance", "[pitfalls][quick]") {
  for (const Mesh& mesh : block_meshes()) {
    Elasticity body = block_on_floor(mesh);
    body.fix("left");
    body.pressure("top", 1);
    const Solution solution = solved(body);
    CHECK((solution.reactions[0].force + solution.reactions[1].force + solution.contact_force() -
           Point(0, 1, 0))
              .norm() < 1e-9);
    CHECK(solution.contact_force().y() > 0.3);
  }
}

TEST_CASE("friction along a fixed direction is no trouble", "[pitfalls][quick]") {
  Elasticity slab =
      elastic(tetrahedron_mesh({6, 1, 4}, {2, 0.2, 1}), {.young = 1000, .poisson = 0.3});
  slab.fix(on({"front", "back"}), Axis::y);
  slab.fix("top", {0.004, 0, -0.01});
  slab.contact("bottom", {.gap = 0, .friction = coulomb(0.2)});
  const Solution solution = solved(slab);
  CHECK(count_state(solution, ContactState::stick) > 0);
  CHECK(count_state(solution, ContactState::slip) > 0);
  for (const ContactPoint& point : solution.contact)
    CHECK(point.friction.norm() <= 0.2 * point.pressure + 1e-9);
}

TEST_CASE("a displacement into the obstacle is refused", "[pitfalls][quick]") {
  Elasticity body = block_on_floor(triangle_mesh({2, 2}));
  body.fix("right", {0, -0.25});
  check_refused([&] { body.solve(); }, {"\"bottom\"", "node 2", "(1, 0)", "by 0.25"});
}

TEST_CASE("an uneven ring in its housing feels no tangential force", "[pitfalls][quick]") {
  constexpr int n = 24;
  std::vector<Point> points;
  std::vector<std::vector<int>> cells;
  for (int k = 0; k < n; ++k) {
    const double angle = 2 * std::numbers::pi * (k + 0.35 * std::sin(2.1 * k)) / n;
    for (const double radius : {0.7, 1.0})
      points.emplace_back(radius * std::cos(angle), radius * std::sin(angle), 0);
    cells.push_back({2 * k, 2 * k + 1, (2 * k + 3) % (2 * n), (2 * k + 2) % (2 * n)});
  }
  const auto outer = [](const Point& x) { return x.norm() > 0.85; };
  Elasticity ring = elastic(Mesh(2, points, cells), {.young = 1000, .poisson = 0.3});
  ring.pressure(where(std::not_fn(outer)), 2);
  // A uniform pressure of 2 shrinks the ring by this strain. A housing that fits that must give it.
  const double strain = 2 * 1.3 * 0.4 / 1000;
  const auto fit = [&](const Point& x) {
    const auto k =
        std::ranges::min_element(points, {}, [&](const Point& p) { return (p - x).norm(); }) -
        points.begin();
    const Point chord = points[(k + 2) % (2 * n)] - points[(k + 2 * n - 2) % (2 * n)];
    return -strain * x.cross(chord).z() / chord.norm();
  };
  ring.contact(where(outer), {.gap = fit});
  for (const ContactPoint& point : solved(ring).contact) {
    CHECK_THAT(point.pressure, close_to(2, 1e-8));
    CHECK(point.friction.norm() == 0);
  }
}

TEST_CASE("in full slip, friction is the coefficient times the pressure", "[pitfalls][quick]") {
  for (const Mesh& mesh : block_meshes()) {
    Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.3});
    body.pressure("top", 1);
    body.fix("top", Axis::x, 0.1);
    body.contact("bottom", {.gap = 0, .friction = coulomb(0.2)});
    const Solution solution = solved(body);
    for (const ContactPoint& point : solution.contact)
      CHECK_THAT(point.friction.x(), near(-0.2 * point.pressure, 1e-10));
    CHECK((solution.contact_force() - Point(-0.2, 1, 0)).norm() < 1e-9);
  }
}

TEST_CASE("a tiny load on a disc gives its force and a warning", "[pitfalls][quick]") {
  const Mesh disc = square_mesh({8, 8}, {2, 2}).transformed([](const Point& p) {
    const Point q = p - Point(1, 1, 0);
    return Point(q.x() * std::sqrt(1 - q.y() * q.y() / 2),
                 1 + q.y() * std::sqrt(1 - q.x() * q.x() / 2), 0);
  });
  Elasticity body = elastic(disc, {.young = 1e5, .poisson = 0.3});
  body.body_force({0, -1e-6});
  body.contact("bottom", {.obstacle = half_space({0, 0, 0}, {0, 1, 0})});
  const Solution solution = solved(body);
  CHECK_THAT(solution.contact_force().y(), close_to(1e-6 * disc.measure(), 1e-9));
  CHECK(solution.result.u.norm() < 1e-8);
  REQUIRE(solution.warnings.size() == 1);
  CHECK(solution.warnings[0].find("unresolved") != std::string::npos);
}

TEST_CASE("near incompressibility is accurate or warned of", "[pitfalls]") {
  const auto sag = [](const Mesh& mesh, int order) {
    Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.4999}, order);
    body.fix("left");
    body.body_force({0, -1});
    return solved(body);
  };
  const Solution locked = sag(triangle_mesh({48, 48}), 1);
  REQUIRE(locked.warnings.size() == 1);
  CHECK(locked.warnings[0].find("order = 2") != std::string::npos);
  const Solution reference = sag(square_mesh({32, 32}), 3);
  for (const Solution& other : {sag(square_mesh({48, 48}), 1), sag(voronoi_mesh(2000), 1),
                                sag(triangle_mesh({16, 16}), 2)}) {
    CHECK(other.warnings.empty());
    CHECK_THAT(Probe(other)({1, 1, 0}).y(), close_to(Probe(reference)({1, 1, 0}).y(), 0.02));
  }
  check_refused([] { elastic(triangle_mesh({1, 1}), {.young = 1, .poisson = 0.5}); },
                {"Poisson", "0.5"});
}

TEST_CASE("touching bodies stay apart", "[pitfalls][quick]") {
  const Mesh mesh(
      2, {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {1, 0, 0}, {2, 0, 0}, {2, 1, 0}, {1, 1, 0}},
      {{0, 1, 2, 3}, {4, 5, 6, 7}});
  Elasticity bodies = elastic(detail::with_side_names(mesh), {.young = 1000, .poisson = 0.3});
  bodies.pressure("top", [](const Point&) { return 1.0; });
  bodies.pressure({"top", [](const Point& x) { return x.x() > 1; }}, 2);
  bodies.contact("bottom", {.gap = 0.01});
  for (const ContactPoint& point : solved(bodies).contact)
    CHECK_THAT(point.pressure, close_to(point.node < 4 ? 1 : 3, 1e-9));
}

TEST_CASE("a model refuses bad data by its cause", "[models][quick]") {
  const Mesh mesh = triangle_mesh({2, 2});
  check_refused([&] { elastic(mesh, {.young = std::nan("")}); }, {"Young", "nan"});
  check_refused([&] { elastic(mesh, {.stiffness = Matrix::Ones(3, 3)}); }, {"positive definite"});
  check_refused([&] { elastic(square_mesh({1, 1}), hencky(1, 1, 1, 1), 2); },
                {"nonlinear", "finite elements"});
  check_refused([&] { Diffusion(P1(mesh), -1); }, {"conductivity"});
  Elasticity body = elastic(mesh, {.young = 1});
  check_refused([&] { body.body_force({0, 1, 2}); }, {"2 components"});
  check_refused([&] { body.contact("bottom", {}); }, {"no law"});
  check_refused([&] { body.contact("bottom", {.gap = 1, .bilateral = true}); }, {"bilateral"});
  body.traction("top", {[](const Point& x) { return std::sqrt(x.x() - 0.25); }, 0});
  check_refused([&] { body.solve(); }, {"traction is NaN", "(0.", ", 1)"});
}
