#include "paper/problems.hpp"
#include "support/testing.hpp"

namespace {

const std::array plane_and_space{"triangles", "tetrahedra"};

std::string all_warnings(const Solution& solution) {
  std::string all;
  for (const std::string& warning : solution.warnings) all += warning + '\n';
  return all;
}

void check_mentions(const std::string& message, const std::string& words) {
  CAPTURE(message, words);
  CHECK(message.find(words) != std::string::npos);
}

/// Two unit boxes, the second moved by a shift, with their sides named together.
Mesh two_boxes(const std::string& kind, const Point& shift) {
  const Mesh one = unit_mesh(kind, 2);
  std::vector<Point> points = one.points();
  auto cells = cells_of(one);
  for (const Point& x : one.points()) points.emplace_back(x + shift);
  for (std::vector<int> cell : cells_of(one)) {
    for (int& node : cell) node += one.node_count();
    cells.push_back(cell);
  }
  return detail::with_side_names(Mesh(one.dimension(), points, cells));
}

}  // namespace

TEST_CASE("a step or a singularity in a traction has the right total", "[models][quick]") {
  for (const char* kind : plane_and_space) {
    const Mesh mesh = unit_mesh(kind, kind[1] == 'r' ? 8 : 2);
    const auto total = [&](const Field& density) {
      Diffusion model{P1(mesh)};
      model.inflow("left", density);
      return model.problem().load().sum();
    };
    const double tolerance = mesh.dimension() == 2 ? 1e-7 : 3e-3;
    CHECK_THAT(total([](const Point& x) { return x.y() >= 0.5 ? 800 : 0; }), close_to(400, 1e-12));
    CHECK_THAT(total([](const Point& x) { return x.y() >= 0.377 ? 1 : 0; }),
               close_to(0.623, tolerance));
    CHECK_THAT(total([](const Point& x) { return std::pow(x.y(), -0.25); }),
               close_to(4.0 / 3, tolerance));
    const double narrow = mesh.dimension() == 2 ? 0.002 : 0.04;
    CHECK_THAT(total([=](const Point& x) { return x.y() > 0.39 && x.y() < 0.39 + narrow ? 1 : 0; }),
               near(narrow, tolerance / 10));  // the error is that of placing the jumps
    const auto pole = [](double power) {
      return [=](const Point& x) { return std::pow(std::abs(x.y() - 0.39), power); };
    };
    CHECK_THAT(total(pole(-0.25)),
               close_to((std::pow(0.39, 0.75) + std::pow(0.61, 0.75)) / 0.75, tolerance));
    check_refused([&] { total(pole(-1)); }, {"too singular"});
    for (const double power : {-1.0, -0.9})
      check_refused([&] { total([=](const Point& x) { return std::pow(x.y(), power); }); },
                    {"too singular"});
  }
}

TEST_CASE("nodal stress keeps materials apart, and energies are exact for a bar",
          "[models][quick]") {
  for (const char* kind : plane_and_space) {
    Elasticity bar = elastic(unit_mesh(kind, 4), {.young = 100, .poisson = 0});
    const auto stiff = [](const Point& x) { return x.y() > 0.5; };
    bar.material(where(stiff), {.young = 300, .poisson = 0});
    bar.fix("left");
    bar.fix("right", Axis::x, [](const Point&, double t) { return 0.01 * t; });
    const Solution solution = bar.solve_steps({.count = 3});
    const std::vector<Tensor> stress = solution.nodal_stress();
    for (int node = 0; node < bar.mesh().node_count(); ++node)
      CHECK_THAT(stress[node](0, 0), close_to(bar.mesh().point(node).y() < 0.5 ? 1 : 3, 1e-9));
    CHECK_THAT(Probe(solution, where(std::not_fn(stiff))).stress({0.3, 0.5, 0})(0, 0),
               close_to(1, 1e-9));
    CHECK_THAT(solution.energy.strain, close_to(0.01, 1e-9));
    CHECK_THAT(solution.energy.work, close_to(0.01, 1e-9));
    CHECK(solution.warnings.empty());
  }
  Elasticity rod =
      elastic(triangle_mesh({2, 2}),
              {.stress = [](const Tensor& e) -> Tensor { return (30 + 100 * e.norm()) * e; }});
  rod.fix({}, [](const Point& x) { return Point(0.1 * x.x(), 0, 0); });
  CHECK_THAT(solved(rod).energy.strain, close_to(30 * 0.01 / 2 + 100 * 0.001 / 3, 1e-10));
}

TEST_CASE("a material may be a field", "[models][quick]") {
  for (const char* kind : plane_and_space) {
    const Mesh mesh = unit_mesh(kind, 3);
    const auto field = [&](const Point& x) {
      return Material{100 + 50 * x.x(), 0.4 * x.y(),
                      mesh.dimension() == 2 ? Plane::stress : Plane::strain};
    };
    Elasticity graded(P1(mesh), field);
    Elasticity piecewise(P1(mesh), {.young = 1});
    for (int c = 0; c < mesh.cell_count(); ++c)
      piecewise.material(where([&](const Point& x) { return x == mesh.cell_centre(c); }),
                         field(mesh.cell_centre(c)));
    for (Elasticity* body : {&graded, &piecewise}) {
      body->fix("left");
      body->pressure("top", 1);
    }
    CHECK(distance(solved(graded).result.u, solved(piecewise).result.u) < 1e-10);
    CHECK((solved(graded).stress(5) - solved(piecewise).stress(5)).norm() < 1e-9);
    check_refused(
        [&] { graded.material({}, [](const Point& x) { return Material{0.5 - x.x()}; }); },
        {"Young", " at ("});
  }
}

TEST_CASE("each doubt has its warning", "[models]") {
  for (const char* kind : plane_and_space) {
    CAPTURE(kind);
    const Mesh mesh = unit_mesh(kind, 2);
    const Point up = Point::Unit(mesh.dimension() - 1);
    const auto warnings = [&](const Point& lift, const Contact& contact) {
      Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0});
      body.fix("top", lift);
      body.contact("bottom", contact);
      return all_warnings(solved(body));
    };
    check_mentions(warnings(0.01 * up, {.compliance = piecewise_linear({{0, 0}, {1, 1000}})}),
                   "pulls");
    CHECK(warnings(0.01 * up, {.compliance = piecewise_linear({{-1, -1000}, {1, 1000}})}).empty());
    check_mentions(warnings(-46 * up, {.gap = 0}), "far from small");
    CHECK(warnings(-46 * up, {.gap = 45.99}).empty());
    CHECK(warnings(0.01 * up, {.gap = 0}).empty());
    CHECK(warnings(0 * up, {.obstacle = ball(-up, 1)}).empty());

    Elasticity stack = elastic(two_boxes(kind, up), {.young = 1000, .poisson = 0});
    stack.contact(where([&](const Point& x) { return x.dot(up) == 1; }), {.gap = 0});
    check_mentions(all_warnings(solved(stack)), "against");
    Elasticity sheet =
        elastic(mesh.transformed([&](const Point& x) -> Point { return x - 0.9 * x.dot(up) * up; }),
                {.young = 1000, .poisson = 0});
    sheet.contact(on({"top", "bottom"}), {.gap = 0});
    CHECK(solved(sheet).warnings.empty());
  }
  for (const char* name :
       {"example1", "example2", "example3", "strong_friction", "strong_layer", "signorini"}) {
    for (const char* space : {"fem", "vem"}) {
      for (const int n : {8, 32})
        CHECK(all_warnings(solved(paper::model(name, paper::mesh(space, n)))).empty());
    }
  }
}

TEST_CASE("a plate of flat hexahedra is warned of if it locks, and only then", "[models]") {
  const auto [slenderness, cells] =
      GENERATE(std::pair(20, 8), std::pair(200, 8), std::pair(1000, 16), std::pair(200, 24));
  CAPTURE(slenderness, cells);
  const double thickness = 1.0 / slenderness;
  Elasticity plate(Lagrange(hexahedron_mesh({cells, cells, 1}, {1, 1, thickness})),
                   {.young = 1e6, .poisson = 0.3});
  plate.fix(on({"left", "right", "front", "back"}), Axis::z);
  const double rigidity = 1e6 * std::pow(thickness, 3) / (12 * (1 - 0.3 * 0.3));
  plate.pressure("top", 1e-3 * rigidity);
  const Solution solution = plate.solve();
  REQUIRE(solution.converged());
  constexpr double navier = 0.004062e-3;
  const double share = -Probe(solution)({0.5, 0.5, 0}).z() / navier;
  CAPTURE(share);
  CHECK(warns(solution, "false shear") == (share < 0.9));
}

TEST_CASE("a beam of tapered cells is warned of if it locks, and only then", "[models]") {
  const int dimension = GENERATE(2, 3);
  const auto shape = GENERATE(std::pair(20, 0.0), std::pair(20, 0.2), std::pair(6, 0.05),
                              std::pair(60, 0.05), std::pair(60, 0.2));
  const int cells = shape.first;
  const double taper = shape.second;
  CAPTURE(dimension, cells, taper);
  constexpr double length = 100;
  const auto zigzag = [&](const Point& x) {
    const int column = static_cast<int>(std::lround(x.x() / length * cells));
    if (column % cells == 0) return x;
    const int lean = column % 2 == 0 ? 1 : -1;
    return Point(x.x() + lean * taper * (x.y() - 0.5), x.y(), x.z());
  };
  const Mesh mesh = dimension == 2 ? square_mesh({cells, 1}, {length, 1})
                                   : hexahedron_mesh({cells, 1, 1}, {length, 1, 1});
  Elasticity beam(Lagrange(mesh.transformed(zigzag)), {.young = 1e9, .poisson = 0});
  beam.fix("left");
  beam.traction("right", {0, 1, 0});
  const Solution solution = solved(beam);
  const double share = Probe(solution)({length, 0, 0}).y() / (4 * std::pow(length, 3) / 1e9);
  CAPTURE(share);
  CHECK(warns(solution, "false shear") == (share < 0.9));
}

TEST_CASE("an arch of long hexahedra is warned of if it locks, in its plane or out of it",
          "[models]") {
  const int cells = GENERATE(4, 64);
  const int axis = GENERATE(1, 2);
  CAPTURE(cells, axis);
  const Mesh mesh = hexahedron_mesh({cells, 1, 1}).transformed([](const Point& x) {
    const double angle = x.x() * std::numbers::pi / 2;
    const double radius = 50 + x.y();
    return Point(radius * std::sin(angle), radius * std::cos(angle), x.z());
  });
  const auto bent = [&](int order) {
    Elasticity arch(Lagrange(mesh, order), {.young = 1e9, .poisson = 0.3});
    arch.fix("left");
    arch.traction("right", {0, axis == 1 ? 1.0 : 0.0, axis == 2 ? 1.0 : 0.0});
    return solved(arch);
  };
  const Solution linear = bent(1);
  CHECK(warns(linear, "false shear") == (linear.energy.strain < 0.9 * bent(2).energy.strain));
}

TEST_CASE("elements that are too stiff are warned of", "[models]") {
  const auto bent = [](const Mesh& mesh, double poisson) {
    Elasticity beam = elastic(mesh, {.young = 1e6, .poisson = poisson});
    beam.fix("left");
    beam.pressure("top", 1e-4);
    return all_warnings(solved(beam));
  };
  check_mentions(bent(tetrahedron_mesh({40, 4, 2}, {100, 10, 1}), 0.3), "too stiff");
  check_mentions(bent(triangle_mesh({40, 4}, {10, 1}), 0.48), "order 2");
  check_mentions(bent(triangle_mesh({40, 2}, {100, 1}), 0.48), "order 2");
  CHECK(bent(triangle_mesh({120, 12}, {10, 1}), 0.3).empty());
  CHECK(bent(tetrahedron_mesh({32, 8, 8}, {4, 1, 1}), 0.3).empty());
}

TEST_CASE("without equilibrium, the message names the piece and its motion", "[models][quick]") {
  for (const char* kind : plane_and_space) {
    const Mesh mesh = two_boxes(kind, {3, 0, 0});
    const Point up = Point::Unit(mesh.dimension() - 1);
    const auto message = [&](const Point& traction, double friction) {
      Elasticity body = elastic(mesh, {.young = 1000, .poisson = 0.3});
      body.traction("top", [=](const Point& x) { return x.x() > 2 ? traction : Point(-up); });
      body.contact("bottom",
                   {.obstacle = half_space({0, 0, 0}, up), .friction = coulomb(friction)});
      const Result result = body.solve().result;
      CHECK(result.status == Status::no_equilibrium);
      check_mentions(result.message, "(3.5, 0.5");
      return result.message;
    };
    check_mentions(message(up, 0.2), "pulled off");
    check_mentions(message(Point(0.3, 0, 0) - up, 0.2), "slides along (1, 0)");
    check_mentions(message(Point(0.7, 0, 0) - up, 1), "tips over about (4, ");
  }
}

TEST_CASE("a model reads the result of its problem with added sites", "[models][quick]") {
  Elasticity body = elastic(square_mesh({1, 1}), {.young = 100, .poisson = 0});
  body.fix("top");
  body.traction("bottom", {0, -2});
  body.contact("bottom", {.gap = 1});
  Problem problem = body.problem();
  for (const int unknown : {1, 3}) problem.add_site(bounds(-0.01, 1), {.unknowns = {unknown}});
  const Solution solution = body.solution(solved(problem));
  CHECK_THAT(solution.value(0).y(), close_to(-0.01, 1e-9));
  CHECK_THAT(solution.reactions[0].force.y(), close_to(1, 1e-9));

  body.contact("bottom", {.obstacle = ball({0.3, -1, 0}, 1.2)});
  check_mentions(all_warnings(body.solution(solved(body.problem()))), "linearises again");
}

TEST_CASE("solutions of different kinds are not compared", "[models][quick]") {
  const P1 space(triangle_mesh({2, 2}));
  Elasticity body(space, {.young = 1});
  Diffusion membrane(space);
  body.fix("left");
  membrane.fix("left");
  check_refused([&] { compare(solved(body), solved(membrane)); }, {"same kind"});
}

TEST_CASE("a uniform pressure at Gauss points is right, or gets a warning", "[models][quick]") {
  for (const bool rough : {false, true}) {
    Elasticity block(P1(tetrahedron_mesh({6, 4, 2}, {3, 2, 1})), {.young = 1000});
    block.fix("top", {0, 0, -0.01});
    Contact contact{.gap = 0, .quadrature = Quadrature::gauss};
    if (rough) contact.friction = tresca(1);
    block.contact("bottom", contact);
    const Solution solution = solved(block);
    CHECK(solution.warnings.size() == (rough ? 1 : 0));
    if (!rough) CHECK_THAT(solution.zones[0].max_pressure, close_to(10, 1e-8));
  }
}
