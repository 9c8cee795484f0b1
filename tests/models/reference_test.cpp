#include "paper/problems.hpp"
#include "support/hertz.hpp"
#include "support/testing.hpp"

TEST_CASE("both solvers match the reference displacements", "[models][quick][outside]") {
  for (const std::string name :
       {"example1", "example2", "example3", "strong_friction", "strong_layer"}) {
    for (const char* space : {"fem", "vem"}) {
      for (const Method method : {Method::newton, Method::proximal}) {
        CAPTURE(name, space, method);
        const Solution solution =
            solved(paper::model(name, paper::mesh(space, 16)), {.method = method});
        const double difference =
            distance_from_file(solution, "bottom/" + name + "_" + space + ".csv");
        CHECK(difference < 1e-8);
        note_outside("nodal_values", difference, 0);
      }
    }
  }
}

TEST_CASE("the Signorini benchmark has its reference values", "[models][outside]") {
  const Solution solution = solved(paper::model("signorini", triangle_mesh({256, 256})));
  CHECK(count_state(solution, ContactState::slip) == 133);
  check_outside("signorini",
                std::ranges::min(solution.contact, {}, &ContactPoint::penetration).penetration,
                0.0239494840287, 1e-8);
}

TEST_CASE("the paper's 30 published errors are reproduced within 6%", "[paper][outside]") {
  for (const int example : {1, 2, 3}) {
    for (const std::string space : {"fem", "vem"}) {
      const auto on_mesh = [&](int n) {
        return solved(paper::model("example" + std::to_string(example), paper::mesh(space, n)));
      };
      const Solution reference = on_mesh(512);
      const Probe probe(reference);
      for (int n = 8; n <= 128; n *= 2) {
        CAPTURE(example, space, n);
        const Solution coarse = on_mesh(n);
        const double error = nodal_error(coarse, probe);
        CHECK(std::abs(error / paper::published_error(example, space, n) - 1) < 0.06);
        note_outside("paper_" + space, error, paper::published_error(example, space, n));
        if (example < 3 || space != "vem" || n != 16) continue;
        CHECK_THAT(error, close_to(0.059125, 1e-3));
        CHECK_THAT(compare(coarse, reference).relative().strain, close_to(0.184486, 1e-3));
      }
    }
  }
}

// The values come from tests/data/coulomb_getfem.py.
TEST_CASE("Coulomb friction agrees with GetFEM", "[models][quick][outside]") {
  Elasticity block(P1(triangle_mesh({24, 12}, {2, 1})), {.young = 1000, .poisson = 0.3});
  block.fix("top", {0.001, [](const Point& x) { return 0.008 * x.x() - 0.012; }});
  block.contact("bottom", {.gap = 0, .friction = coulomb(0.35)});
  for (const Method method : {Method::newton, Method::proximal}) {
    const Solution solution = solved(block, {.method = method});
    const double difference = distance_from_file(solution, "coulomb_getfem.csv");
    CHECK(difference < 1e-6);
    note_outside("coulomb_getfem", difference, 0);
    for (const auto state : {ContactState::open, ContactState::stick, ContactState::slip})
      CHECK(count_state(solution, state) >= 2);
  }
}

TEST_CASE("Hertz's pressure comes out without oscillation", "[models][outside]") {
  for (const std::string kind : {"triangles", "squares", "tetrahedra"}) {
    CAPTURE(kind);
    const Hertz hertz{kind == "tetrahedra" ? 3 : 2, 0.03};
    const Solution solution = solved(hertz.model(
        hertz.dimension == 3 ? hertz.nested_cubes() : hertz.shape(unit_mesh(kind, 80), 6.5)));
    check_outside(hertz.dimension == 3 ? "hertz_3d" : "hertz_2d",
                  std::ranges::max(solution.contact, {}, &ContactPoint::pressure).pressure,
                  hertz.peak(), hertz.dimension == 3 ? 0.03 : 0.01);
    double previous = infinity;
    for (const ContactPoint& point : solution.contact) {
      const double r = point.position.head(hertz.dimension - 1).norm() / hertz.a;
      if (r < 0.8)
        CHECK_THAT(point.pressure, near(hertz.peak() * std::sqrt(1 - r * r), 0.03 * hertz.peak()));
      if (r > 1.1) CHECK(point.pressure == 0);
      // The corner node has one triangle only, and lies O(h) below the curve.
      if (hertz.dimension == 2 && r > 0)
        CHECK(point.pressure <= std::exchange(previous, point.pressure));
    }
  }
}

TEST_CASE("the solution obeys the inequality for random admissible v", "[models][quick]") {
  Random random(6);
  // Clarke's directional derivative of the layer, from its graph.
  const auto clarke = [](double z, double dz) {
    if (std::abs(z) < 1e-14) return std::max(0.0, 30 * dz);
    return dz * (z < 0 ? 0 : z < 0.02 ? 30 + 500 * z : z < 0.04 ? 50 - 500 * z : 18 + 300 * z);
  };
  for (const char* space : {"fem", "vem"}) {
    for (const int number : {1, 2, 3}) {
      Elasticity body = paper::body(paper::mesh(space, 8));
      const Problem free = body.problem();
      Contact contact = paper::contact(number == 2 ? "strong_friction" : "strong_layer");
      if (number == 1) contact.gap = {};
      body.contact("bottom", contact);
      const Vector u = solved(body).result.u;
      for (int trial = 0; trial < 200; ++trial) {
        Vector v = u + random.log_uniform(1e-7, 1e-1) *
                           random.vector(free.size()).unaryExpr([&](double e) {
                             return random.chance(0.2) ? e : 0;
                           });
        v.tail(18).setZero();
        double sum = 0;
        for (int node = 0; node <= 8; ++node) {
          const int x = 2 * node;
          const int y = x + 1;
          if (number > 1) v[y] = number == 2 ? 0 : std::max(v[y], -0.045);
          const double along =
              std::abs(u[x]) < 1e-14 ? std::abs(v[x]) : (v[x] - u[x]) * (u[x] > 0 ? 1 : -1);
          sum +=
              (node % 8 == 0 ? 0.5 : 1) / 8 *
              (number == 2 ? (24 + 10 * std::exp(-40 * std::abs(u[x]))) * along
                           : 16 * (std::abs(v[x]) - std::abs(u[x])) + clarke(-u[y], u[y] - v[y]));
        }
        CHECK(sum + (free.apply(u) - free.load()).dot(v - u) >= -1e-8 * (v - u).norm());
      }
    }
  }
}

TEST_CASE("a very slender beam sags onto the floor where beam theory says", "[models][outside]") {
  // A cantilever under a load q first touches a floor at the distance g at x = (72 g E I / q)^¼.
  Elasticity beam = elastic(square_mesh({500, 1}, {500, 1}), {.young = 1000, .poisson = 0}, 2);
  beam.fix("left");
  beam.pressure("top", 1e-6);
  beam.contact("bottom", {.gap = 0.1});
  const Solution solution = solved(beam);
  double first = infinity;
  for (const ContactPoint& point : solution.contact)
    first = std::min(first, point.pressure > 0 ? point.position.x() : infinity);
  check_outside("slender_beam", first, std::pow(72 * 0.1 * 1000 / 12 / 1e-6, 0.25), 0.02);
  CHECK(solution.result.iterations() < 150);
}
