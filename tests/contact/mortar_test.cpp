#include "support/bodies.hpp"

namespace {

/// Warps the cells of a unit box, and leaves their edges straight.
Mesh skewed(const Mesh& mesh) {
  const Mesh bent = distorted(mesh);
  return detail::with_side_names(Mesh(mesh.dimension(), bent.points(), cells_of(mesh)));
}

struct PatchTest {
  Family lower;
  Family upper;
  bool upper_is_on = true;
  double ratio = 1;  ///< The upper body's modulus over the lower one's.
  Contact contact{};
  int cells = 3;

  /// Only the contact holds the upper body up.
  void check() const {
    CAPTURE(lower, upper, upper_is_on, ratio);
    const int d = lower.dimension();
    const auto box = [](const Family& family, std::array<int, 3> n) {
      const Mesh mesh = box_mesh(family.cells, n);
      return family.cells == "polyhedra" || family.cells == "voronoi" ? mesh : skewed(mesh);
    };
    const Mesh mesh = stacked(box(lower, {cells, 2, 1}), box(upper, {cells + 1, d, 1}));
    const Family space{lower.cells, lower.order, lower.is_virtual || upper.is_virtual};
    const double young = 1e4 / std::min(ratio, 1.0);
    Elasticity body = space.body(mesh, {.young = young});
    body.material("upper", {.young = ratio * young});
    body.fix("lower.bottom");
    body.fix("upper.left", Axis::x);
    if (d == 3) body.fix("upper.front", Axis::y);
    body.pressure("upper.top", 2);
    add_interface(body, contact, upper_is_on);
    const Solution solution = solved(body);
    double worst = 0;
    for (const ContactPoint& point : solution.contact)
      worst = std::max({worst, std::abs(point.pressure / 2 - 1), point.friction.norm()});
    CHECK(worst < 1e-9);
    CHECK_THAT(solution.zones[0].force[d - 1], close_to(upper_is_on ? 2 : -2, 1e-9));
    const Probe probe(solution);
    CHECK_THAT(probe(Point(0.3, d == 2 ? 1 : 0.4, d - 2))[d - 1],
               close_to(-2 / young * (1 + 1 / ratio), 1e-9));
    check_no_warning(solution);
  }
};

/// Visits the pairs of families that one space can hold.
void for_family_pairs(const std::function<void(const Family&, const Family&)>& visit) {
  std::vector<Family> families = all_families();
  families.insert(families.end(), {{"voronoi", 2, true}, {"voronoi", 3, true}});
  for (const Family& lower : families) {
    for (const Family& upper : families) {
      if (lower.dimension() == upper.dimension() && lower.order == upper.order) visit(lower, upper);
    }
  }
}

Elasticity two_blocks(const Mesh& mesh, double poisson = 0) {
  Elasticity body(Lagrange(mesh), {.young = 1000, .poisson = poisson});
  body.fix("lower.bottom");
  return body;
}

}  // namespace

TEST_CASE("pairs of families pass the patch test between two bodies", "[bodies]") {
  int turn = 0;
  for_family_pairs([&](const Family& lower, const Family& upper) {
    PatchTest{lower, upper, turn % 2 == 0, std::array{1e-6, 1.0, 1e6}[turn % 3]}.check();
    ++turn;
  });
}

TEST_CASE("every pair of families passes it with either side, and at every ratio", "[.long]") {
  for_family_pairs([&](const Family& lower, const Family& upper) {
    for (const double ratio : {1e-6, 1.0, 1e6}) {
      for (const bool upper_is_on : {false, true})
        PatchTest{lower, upper, upper_is_on, ratio}.check();
    }
  });
}

TEST_CASE("every law passes the patch test", "[bodies][quick]") {
  for (const Contact& contact : {Contact{.tied = true},
                                 {.bilateral = true},
                                 {.friction = coulomb(0.3)},
                                 {.friction = tresca(1)},
                                 {.friction = slip_weakening(1, 0.5, 10)}})
    PatchTest{{"triangles"}, {"squares"}, true, 1, contact}.check();
  PatchTest{{"hexahedra"}, {"tetrahedra"}, false, 1, {.tied = true}}.check();
}

TEST_CASE("blocks of 12 and 11 cells have a uniform pressure", "[bodies][quick][outside]") {
  const std::array rows = GENERATE(std::array{4, 4}, std::array{6, 5});
  const Mesh mesh = stacked(square_mesh({12, rows[0]}, {2, 1}), square_mesh({11, rows[1]}, {2, 1}));
  for (const bool upper_is_on : {false, true}) {
    Elasticity body(Lagrange(mesh), {.young = 2e6});
    body.fix("lower.bottom");
    body.fix("upper.top", {0, -0.1});
    add_interface(body, {}, upper_is_on);
    const Solution solution = solved(body);
    CHECK(solution.contact.size() == (upper_is_on ? 12 : 13));
    for (const ContactPoint& point : solution.contact)
      check_outside("patch", point.pressure, 1e5, 1e-11);
    CHECK((solution.reactions[0].force + solution.reactions[1].force).norm() < 1e-11 * 2e5);
  }
}

TEST_CASE("a pressure passes through a part of a face, through split zones and round an axis",
          "[bodies]") {
  for (const Family& family : {Family{"squares"},
                               {"triangles", 2},
                               {"hexahedra"},
                               {"tetrahedra"},
                               {"tetrahedra", 2},
                               {"hexahedra", 2}}) {
    const int d = family.dimension();
    for (int variant = 0; variant < (d == 2 ? 8 : 4); ++variant) {
      CAPTURE(family, variant);
      const bool upper_is_on = variant % 2 == 0;
      const Mesh mesh = stacked(box_mesh(family.cells, {4, 3, 1}),
                                box_mesh(family.cells, {3, 2, 1}, {0.57, d == 2 ? 1 : 0.71, 1}));
      Elasticity body = family.body(
          mesh, {.young = 1e4, .plane = variant < 4 ? Plane::strain : Plane::axisymmetric});
      body.fix("lower.bottom");
      body.fix("upper.top", d == 2 ? VectorField{0, -4e-4} : VectorField{0, 0, -4e-4});
      // The rest of the lower face gets the same pressure as a load.
      body.pressure("lower.top", 2);
      const auto covered = [](const Point& x) { return x.x() < 0.57 && x.y() < 0.71; };
      body.pressure("lower.top", [&](const Point& x) { return covered(x) ? -2.0 : 0.0; });
      for (const bool left : {true, false}) {
        const auto half = [left](const Point& x) { return (x.x() < 0.25) == left; };
        body.contact(
            {upper_is_on ? "upper.bottom" : "lower.top", half},
            {.against = upper_is_on ? "lower.top" : "upper.bottom", .tied = variant % 4 >= 2});
      }
      // The load's own integration across its jump is less exact in 3D.
      for (const ContactPoint& point : solved(body).contact) {
        if (covered(point.position)) CHECK_THAT(point.pressure, close_to(2, d == 2 ? 1e-6 : 5e-3));
      }
    }
  }
}

TEST_CASE("laws act on the jump as they do on a wall", "[bodies][quick]") {
  const Mesh mesh = stacked(square_mesh({3, 2}), triangle_mesh({4, 2}));
  const auto pressure = [&](const Contact& contact, double push, bool upper_is_on) {
    Elasticity body = two_blocks(mesh);
    body.fix("upper.top", {0, -push});
    add_interface(body, contact, upper_is_on);
    return solved(body).contact[1].pressure;
  };
  const ScalarLaw glue = piecewise_linear({{-1, 0}, {-0.02, 0}, {-0.002, -1}, {0, 0}, {1, 500}});
  for (const bool upper_is_on : {false, true}) {
    // The blocks are springs of 500 together.
    CHECK_THAT(pressure({.compliance = glue}, 0.01, upper_is_on), close_to(2.5, 1e-9));
    CHECK_THAT(pressure({.compliance = glue}, -0.002, upper_is_on), close_to(-0.5, 1e-9));
    CHECK(pressure({.compliance = glue}, -0.03, upper_is_on) == 0);
    CHECK_THAT(pressure({.compliance = glue, .gap = 0.002}, 0.01, upper_is_on), close_to(4, 1e-9));
    CHECK_THAT(pressure({.bilateral = true}, -0.01, upper_is_on), close_to(-5, 1e-9));
    CHECK_THAT(pressure({.clearance = 0.004}, 0.01, upper_is_on), close_to(3, 1e-9));
    CHECK_THAT(pressure({.tied = true, .clearance = -0.004}, 0, upper_is_on), close_to(2, 1e-9));
  }
}

TEST_CASE("a stiff or prescribed surface does not lock a coarser one", "[bodies]") {
  for (const bool prescribed : {false, true}) {
    const Mesh punch = square_mesh({53, 4}).transformed(
        [](const Point& x) { return Point(x.x(), x.y() + 1e-3 * x.x() * x.x(), 0); });
    const Mesh mesh = stacked(square_mesh({20, 20}), punch);
    Elasticity body = two_blocks(mesh, 0.3);
    if (!prescribed) body.material("upper", {.young = 1e9});
    body.fix(prescribed ? "upper" : "upper.top", {0, -3e-3});
    add_interface(body, {});
    Elasticity alone = two_blocks(mesh, 0.3);
    alone.fix("upper");
    alone.contact("lower.top",
                  {.obstacle = [](const Point& x) { return 1e-3 * x.x() * x.x() - 3e-3 - x.y(); }});
    const Solution solution = solved(body);
    const Solution reference = solved(alone);
    CHECK_THAT(solution.contact_force().y(), close_to(-reference.contact_force().y(), 1e-3));
    for (int k = 6; k < 45; ++k) {
      const double place = k * 20 / 53.0;
      const auto left = static_cast<std::size_t>(place);
      CHECK_THAT(
          solution.contact[k].pressure,
          close_to(std::lerp(reference.contact[left].pressure, reference.contact[left + 1].pressure,
                             place - std::floor(place)),
                   0.01));
    }
  }
}

TEST_CASE("naming whole boundaries pairs only what faces each other", "[bodies]") {
  SECTION("a disc just above a block feels no force") {
    for (const int order : {1, 2}) {
      const Mesh mesh = join({{"lower", translated(square_mesh({23, 3}, {4, 1}), {-2, -1, 0})},
                              {"upper", translated(annulus(0, 1, 24, 4), {0, 1 + 1e-4, 0})}});
      for (const int variant : {0, 1, 2}) {
        Elasticity body(Lagrange(mesh, order), {.young = 1000, .poisson = 0.3});
        body.fix("lower.bottom");
        body.fix({"upper.rim", [](const Point& x) { return x.y() > 1.5; }});
        const Selection block = on({"lower.left", "lower.right", "lower.top", "lower.bottom"});
        const std::array sides{block, Selection("upper.rim"), Selection()};
        body.contact(sides[variant],
                     {.friction = coulomb(0.3), .against = sides[variant == 2 ? 2 : 1 - variant]});
        const Solution solution = solved(body);
        CHECK(solution.result.u.norm() == 0);
        check_no_warning(solution);
      }
    }
  }
  SECTION("a foil between blocks") {
    const Mesh foil = translated(square_mesh({7, 1}, {1, 1e-3}), {0, 0, 0});
    const Mesh mesh = join({{"lower", translated(square_mesh({3, 3}), {0, -1, 0})},
                            {"foil", foil},
                            {"upper", translated(square_mesh({4, 3}), {0, 1e-3, 0})}});
    for (const bool tied : {false, true}) {
      Elasticity body = two_blocks(mesh);
      body.fix("upper.top", {0, -0.02001});
      body.contact({}, {.against = Selection(), .tied = tied});
      const Solution solution = solved(body);
      for (int c = 0; c < mesh.cell_count(); ++c)
        CHECK_THAT(solution.stress(c)(1, 1), close_to(-10, 1e-7));
      CHECK(solution.contact_force().norm() < 1e-9);
    }
  }
  SECTION("a sunk block that overhangs leaves upwards") {
    Elasticity body = two_blocks(
        stacked(square_mesh({20, 20}), translated(square_mesh({21, 21}), {0.5, -0.03, 0})));
    body.fix("upper.top");
    body.contact({}, {.against = Selection()});
    const Solution solution = solved(body);
    CHECK(std::abs(solution.reactions[0].force.x()) < 1e-8);
    CHECK(solution.reactions[0].force.y() > 3);
    CHECK_THAT(solution.zones[0].overlap, close_to(0.03, 1e-9));
    CHECK(warns(solution, "to a depth of 0.03"));
  }
}

TEST_CASE("a stack of ten loose blocks carries its weight", "[bodies]") {
  for (const int d : {2, 3}) {
    std::vector<NamedMesh> blocks;
    for (int k = 0; k <= 10; ++k) {
      const Mesh box =
          d == 2 ? square_mesh({4 + k % 3, 3}) : hexahedron_mesh({2 + k % 2, 3 - k % 2, 2});
      blocks.push_back({std::to_string(k), translated(box, 1.01 * k * Point::Unit(d - 1))});
    }
    for (const bool friction : {false, true}) {
      CAPTURE(d, friction);
      Elasticity stack(Lagrange(join(blocks)), {.young = 1e5, .poisson = 0.3});
      stack.fix("0.bottom");
      stack.body_force(d == 2 ? VectorField{0, -1} : VectorField{0, 0, -1});
      for (int k = 1; k <= 10; ++k) {
        Contact contact{.against = std::to_string(k - 1) + ".top"};
        if (friction) contact.friction = coulomb(0.3);
        stack.contact(std::to_string(k) + ".bottom", contact);
      }
      const Solution solution = solved(stack);
      for (int k = 0; k < 10; ++k)
        CHECK((solution.zones[k].force - (10 - k) * Point::Unit(d - 1)).norm() < 1e-7);
      CHECK_THAT(solution.reactions[0].force[d - 1], close_to(11, 1e-8));
      check_no_warning(solution);
    }
  }
}

TEST_CASE("the faces of a crack close, and open again", "[bodies][quick]") {
  // The nodes at half height are doubled for x < 1/2.
  const Mesh whole = square_mesh({8, 4});
  std::vector<Point> points = whole.points();
  std::vector<std::vector<int>> cells = cells_of(whole);
  std::map<int, int> copies;
  for (int c = 16; c < 24; ++c) {
    for (int& node : cells[c]) {
      if (points[node].y() != 0.5 || points[node].x() >= 0.5) continue;
      if (copies.emplace(node, points.size()).second)
        points.emplace_back(0.9 * points[node].x(), 0.5, 0);
      node = copies[node];
    }
  }
  const Mesh mesh(2, points, cells);
  for (const int order : {1, 2}) {
    for (const double load : {2, -2}) {
      Elasticity body(Lagrange(mesh, order), {.young = 1e4});
      body.fix(where([](const Point& x) { return x.y() == 0; }));
      body.pressure(where([](const Point& x) { return x.y() == 1; }), load);
      const Solution open = solved(body);
      body.contact({}, {.friction = coulomb(0.5), .against = Selection()});
      const Solution solution = solved(body);
      if (load < 0) CHECK_THAT(solution.energy.strain, close_to(open.energy.strain, 1e-9));
      for (int c = 0; c < mesh.cell_count() && load > 0; ++c)
        CHECK_THAT(solution.stress(c)(1, 1), close_to(-2, 1e-9));
    }
  }
}

TEST_CASE("a body meets one that it did not face at first", "[bodies]") {
  const Mesh mesh = join({{"lower", square_mesh({10, 2}, {4, 0.1})},
                          {"upper", translated(square_mesh({6, 6}), {-2, 2, 0})}});
  Elasticity body(Lagrange(mesh), {.young = 1000});
  body.fix("lower");
  body.body_force({1, -0.6}, "upper");
  body.contact("upper.bottom", {.friction = coulomb(0.3), .against = "lower.top"});
  CHECK(body.solve().result.status == Status::no_equilibrium);

  Elasticity pushed(Lagrange(mesh), {.young = 1000});
  pushed.fix("lower");
  pushed.fix("upper.top", {3.3, -1.91});
  pushed.contact("upper.bottom", {.against = "lower.top"});
  CHECK_THAT(solved(pushed).contact_force().y(), close_to(10, 1e-8));
}

TEST_CASE("what two bodies cannot do is refused or warned of", "[bodies][quick]") {
  const Mesh mesh = stacked(square_mesh({3, 2}), square_mesh({4, 2}));
  Elasticity body = two_blocks(mesh);
  body.fix("upper.top", {0, -0.01});
  check_refused([&] { body.contact("upper.bottom", {.tied = true}); }, {"needs against"});
  check_refused([&] { body.contact("upper.bottom", {.gap = 0, .clearance = 0}); },
                {"needs against"});
  check_refused([&] { add_interface(body, {.obstacle = 1}); }, {"both an obstacle and against"});
  check_refused([&] { add_interface(body, {.friction = tresca(1), .tied = true}); }, {"is tied"});
  check_refused([&] { add_interface(body, {.quadrature = Quadrature::gauss}); }, {"no quadrature"});
  check_refused([&] { body.contact("upper.bottom", {.against = "lower"}); }, {"holds cells"});
  check_refused([&] { body.contact("upper.bottom", {.against = at({0, -1, 0})}); },
                {"whole facets"});
  check_refused([&] { join({{"a", mesh}, {"a", mesh}}); }, {"name of its own"});
  check_refused([&] { join({{"a", mesh}, {"b", hexahedron_mesh({1, 1, 1})}}); }, {"dimension"});

  body.contact("upper.bottom", {.against = "lower.bottom"});
  CHECK(warns(solved(body), "never meet"));
  add_interface(body, {});
  add_interface(body, {}, false);
  check_refused([&] { body.solve(); }, {"both pair the surfaces"});

  Elasticity loose = two_blocks(mesh);
  loose.pressure("upper.top", -1);
  add_interface(loose, {}, false);
  CHECK(loose.solve().result.message.find("pulled off") != std::string::npos);

  Elasticity adrift(Lagrange(mesh), {.young = 1000});
  adrift.traction("upper.top", {0.1, -1});
  adrift.traction("lower.bottom", {-0.1, 1});
  add_interface(adrift, {.tied = true});
  CHECK(adrift.solve().result.status == Status::no_equilibrium);
}
