#include <mutex>
#include <numbers>
#include <set>
#include <thread>

#include "support/testing.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace {

struct Stiffening {
  double value(double z) const { return z * z; }
  double derivative(double z) const { return 2 * z; }
  std::vector<double> kinks() const { return {}; }
};

struct Orthotropic {
  double value(const SiteVector& z) const { return z[0] * z[0] + 2 * z[1] * z[1]; }
  SiteVector gradient(const SiteVector& z) const { return Eigen::Vector2d(2 * z[0], 4 * z[1]); }
  double nonconvexity() const { return 0; }
};

/// Notes the threads that call it.
struct Witness {
  void note() {
    const std::scoped_lock lock(mutex);
    threads.insert(std::this_thread::get_id());
  }
  std::mutex mutex;
  std::set<std::thread::id> threads;
};

/// A quarter of a ring between the radii 1 and 2: "left" is the inner arc and "right" the outer.
Mesh quarter_ring() {
  return square_mesh({24, 48}).transformed([](const Point& p) {
    const double angle = p.y() * std::numbers::pi / 2;
    return Point((1 + p.x()) * std::cos(angle), (1 + p.x()) * std::sin(angle), 0);
  });
}

}  // namespace

TEST_CASE("a ring on a ball or in a cavity has Lamé's pressure", "[models]") {
  constexpr double overlap = 1e-4;
  constexpr double young = 1000;
  constexpr double poisson = 0.3;
  for (const bool inner : {true, false}) {
    Elasticity ring(Vem(quarter_ring()),
                    {.young = young, .poisson = poisson, .plane = Plane::stress});
    ring.fix("bottom", Axis::y);
    ring.fix("top", Axis::x);
    ring.contact(inner ? "left" : "right", {.obstacle = inner ? ball({0, 0, 0}, 1 + overlap)
                                                              : cavity({0, 0, 0}, 2 - overlap)});
    const double pressure =
        inner ? young * overlap / (5.0 / 3 + poisson) : young * overlap / (2 * (5.0 / 3 - poisson));
    const Solution solution = solved(ring);
    for (const ContactPoint& point : solution.contact)
      CHECK_THAT(point.pressure, close_to(pressure, 0.003));
  }
}

TEST_CASE("an inflow gives the linear profile", "[models][quick]") {
  for (const char* kind : {"triangles", "tetrahedra"}) {
    Diffusion wall(P1(unit_mesh(kind, 2)), 4);
    wall.inflow("left", 6.0);
    wall.fix("right", 1.0);
    const Solution solution = solved(wall);
    for (int i = 0; i < wall.mesh().node_count(); ++i)
      CHECK_THAT(solution.value(i)[0], near(2.5 - 1.5 * wall.mesh().point(i).x(), 1e-10));
    CHECK_THAT(solution.reactions[0].force[0], near(-6, 1e-9));
  }
}

TEST_CASE("Coulomb's coefficient weakens with the slip", "[models][quick]") {
  // Under the pressure 4, the bottom slips by 0.5 and the block shears uniformly.
  const double shear = 4 * (0.2 + 0.1 * std::exp(-2 * 0.5));
  Elasticity block(P1(triangle_mesh({3, 2})), {.young = 100, .poisson = 0});
  block.fix("top", {0.5 + shear / 50, -0.04});
  block.traction("right", {0, shear});
  block.traction("left", {0, -shear});
  block.contact("bottom", {.gap = 0, .friction = coulomb(0.3, 0.2, 2)});
  const Solution solution = solved(block);
  for (const ContactPoint& point : solution.contact) {
    CHECK_THAT(point.slip.x(), near(0.5, 1e-9));
    CHECK_THAT(point.friction.x(), near(-shear, 1e-8));
  }
}

TEST_CASE("a law in the domain holds a body", "[models][quick]") {
  const auto settled = [](const Varying<Law>& law) {
    Elasticity body(Vem(voronoi_mesh(6)), {.young = 100, .poisson = 0.3});
    body.body_force({6, 8});
    body.domain_law(law);
    return solved(body).value(3);
  };
  CHECK((settled(radial(tresca(5) + Stiffening{})) - Point(1.5, 2, 0)).norm() < 1e-8);
  CHECK((settled(Orthotropic{}) - Point(3, 2, 0)).norm() < 1e-8);
  CHECK((settled([](const Point&) { return Orthotropic{}; }) - Point(3, 2, 0)).norm() < 1e-8);
}

TEST_CASE("a potential needs no wrapping", "[models][quick]") {
  Problem problem(Matrix::Identity(3, 3).sparseView(), Eigen::Vector3d(3, 6, 10));
  problem.add_site(Stiffening{}, {.unknowns = {0}});
  problem.add_site(Orthotropic{}, {.unknowns = {1, 2}});
  CHECK(distance(solved(problem).u, Eigen::Vector3d(1, 2, 2)) < 1e-9);

  Diffusion wall(P1(triangle_mesh({2, 2})));
  wall.inflow("left", 6.0);
  wall.boundary_law("right", Stiffening{});
  CHECK_THAT(solved(wall).value(0)[0], near(9, 1e-9));

  Elasticity block(P1(triangle_mesh({2, 2})), {.young = 100, .poisson = 0});
  block.traction("bottom", {1, -4});
  block.contact("bottom", {.compliance = Stiffening{}, .friction = Orthotropic{}});
  CHECK((solved(block).value(8) - Point(0.5, -2, 0)).norm() < 1e-8);
}

TEST_CASE("a user's laws, operators, fields and materials run on the caller's thread", "[models]") {
#ifdef _OPENMP
  const int threads = omp_get_max_threads();
  omp_set_num_threads(4);
#endif
  Witness witness;
  const auto noted = [&](double value) {
    witness.note();
    return value;
  };
  const auto field = [&](const Point& x) { return noted(x.x()); };
  const ScalarLaw law = custom_law({.value = [&](double z) { return noted(z * z / 2); },
                                    .derivative = noted,
                                    .nonconvexity = 0});
  const Mesh mesh = triangle_mesh({70, 70});  // large enough for every loop to be split

  Diffusion tank(P1(mesh), [&](const Point&) -> Tensor { return noted(1) * Tensor::Identity(); });
  tank.fix(where([&](const Point& x) { return noted(x.y()) < 0.01; }), field);
  tank.source(field);
  tank.inflow("top", field);
  tank.obstacle(field);
  tank.domain_law([&](const Point& x) { return noted(x.x()) < 2 ? law : ScalarLaw(); });
  CHECK(estimate_error(tank, solved(tank)).error > 0);
  CHECK(tank.mass(field).sum() > 0);

  Elasticity body(P1(mesh), {.stress = [&](const Tensor& e) -> Tensor { return noted(1000) * e; }});
  body.fix("top");
  body.body_force({0, field});
  body.contact("bottom",
               {.obstacle = [&](const Point& x) { return noted(x.y()); }, .compliance = law});
  const Solution solution = solved(body);
  CHECK(solution.data().cell_data.size() == 2);
  CHECK(estimate_error(body, solution).error > 0);

  struct Scaling {
    std::function<double(double)> factor;
    int size() const { return 10'000; }
    Vector apply(const Vector& u) const { return factor(2) * u; }
    SparseMatrix jacobian(const Vector& /*u*/) const {
      return SparseMatrix(Vector::Constant(size(), factor(2)).asDiagonal());
    }
  };
  CHECK(solve(Problem(Scaling{noted}, Vector::Ones(10'000))).converged());
  CHECK(witness.threads == std::set{std::this_thread::get_id()});
#ifdef _OPENMP
  omp_set_num_threads(threads);
#endif
}
