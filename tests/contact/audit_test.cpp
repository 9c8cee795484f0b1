// The audit: faults that are planted in good results, and results that the pairing gets wrong.

#include <functional>
#include <vhi/diagnostics/detail/audit/between_bodies.hpp>
#include <vhi/diagnostics/detail/audit/step_audit.hpp>
#include <vhi/models/detail/physics/model_data.hpp>

#include "support/bodies.hpp"

namespace audit_test {

/// A soft block that is pressed on a base, or on a rigid floor, and dragged along x.
struct Slider {
  Slider(int dimension, bool on_obstacle)
      : d(dimension),
        mesh(make_mesh(dimension, on_obstacle)),
        model(Lagrange(mesh), {.young = 100, .poisson = 0.3}) {
    Point drive(0.02, 0, 0);
    drive[d - 1] = -0.002;
    model.fix("block.top", drive);
    Contact contact{.friction = coulomb(0.2)};
    if (on_obstacle) {
      contact.obstacle = [dimension](const Point& x) { return x[dimension - 1]; };
    } else {
      model.fix("base.bottom");
      contact.against = "base.top";
    }
    model.contact("block.bottom", contact);
  }

  static Mesh make_mesh(int d, bool alone) {
    const Mesh block =
        d == 2 ? square_mesh({12, 4}, {1, 0.25}) : hexahedron_mesh({8, 8, 2}, {1, 1, 0.25});
    if (alone) return join({{"block", block}});
    const Mesh base =
        d == 2 ? translated(triangle_mesh({20, 3}, {2, 0.2}), {-0.5, -0.2, 0})
               : translated(tetrahedron_mesh({12, 12, 2}, {2, 2, 0.2}), {-0.5, -0.5, -0.2});
    return join({{"block", block}, {"base", base}});
  }

  /// Moves the block as a whole, upwards.
  void lift(Solution& solution, double height) const {
    for (int node = 0; node < make_mesh(d, true).node_count(); ++node)
      solution.result.u[node * d + d - 1] += height;
    for (ContactPoint& point : solution.contact) point.displacement[d - 1] += height;
  }

  /// The nodal forces of the supports, from the stiffness matrix.
  Vector support_forces(const Solution& solution) const {
    Vector forces = model.stiffness() * solution.result.u;
    for (const int unknown : model.free_unknowns()) forces[unknown] = 0;
    return forces;
  }

  /// The names of the checks that a result fails.
  std::vector<std::string> failures(const Solution& solution, const Vector& external) const {
    const detail::ModelData& data = detail::Access::data(static_cast<const Model&>(model));
    const Vector none;
    const detail::Lists bodies = detail::find_bodies(data.space());
    const detail::Evidence evidence{
        data.space(), bodies, data.zones, solution.contact, solution.result.u, none, 1, 1e-8, 100};
    detail::StepAudit audit(evidence);
    audit.check_zones(detail::BodyAudit::run);
    audit.check_balance(external, {});
    std::vector<std::string> names;
    for (const AuditCheck& check : audit.audit().checks) {
      if (!check.passed()) names.push_back(check.name);
    }
    CHECK(names.empty() == audit.message().empty());
    return names;
  }

  int d;
  Mesh mesh;
  Elasticity model;
};

TEST_CASE("each fault that is planted in a good result fails its own check", "[contact]") {
  const int d = GENERATE(2, 3);
  const bool on_obstacle = GENERATE(false, true);
  CAPTURE(d, on_obstacle);
  const Slider slider(d, on_obstacle);
  const Solution good = solved(slider.model);
  const Vector supports = slider.support_forces(good);
  CHECK(good.audit.checks.size() >= 6);
  CHECK(slider.failures(good, supports).empty());

  const auto fails = [&](const std::string& name,
                         const std::function<void(Solution&, Vector&)>& plant) {
    Solution bad = good;
    Vector external = supports;
    plant(bad, external);
    return std::ranges::count(slider.failures(bad, external), name) == 1;
  };
  CHECK(fails("overlap", [&](Solution& bad, Vector&) { slider.lift(bad, -0.02); }));
  CHECK(fails(on_obstacle ? "overlap" : "passage",
              [&](Solution& bad, Vector&) { slider.lift(bad, -0.3); }));
  CHECK(fails("touch", [&](Solution& bad, Vector&) { slider.lift(bad, 0.01); }));
  CHECK(fails("direction", [](Solution& bad, Vector&) {
    for (ContactPoint& point : bad.contact)
      point.normal = (point.normal + Point(0.6, 0, 0)).normalized();
  }));
  CHECK(fails("cone", [](Solution& bad, Vector&) {
    for (ContactPoint& point : bad.contact) point.friction *= 1.5;
  }));
  CHECK(fails("cone", [](Solution& bad, Vector&) {
    for (ContactPoint& point : bad.contact) point.pressure *= -1;
  }));
  CHECK(fails("force", [](Solution&, Vector& external) { external *= 1.02; }));
  CHECK(fails("moment", [&](Solution& bad, Vector&) {
    for (ContactPoint& point : bad.contact) point.position.x() += 0.5;
  }));
}

TEST_CASE("work that no energy accounts for fails the audit", "[contact][quick]") {
  Elasticity block(Lagrange(square_mesh({4, 4})), {.young = 100});
  block.fix("top", {0, [](const Point&, double t) { return -0.01 * t; }});
  block.contact("bottom", {.gap = 0.0});
  std::vector<Solution> steps;
  block.solve_steps({.count = 2, .on_step = [&](const Solution& step) { steps.push_back(step); }});
  REQUIRE(steps.size() == 2);
  CHECK(steps[1].audit.checks.back().name == "work");
  CHECK(steps[1].audit.checks.back().figure < 1e-10);

  const detail::ModelData& data = detail::Access::data(static_cast<const Model&>(block));
  const detail::Lists bodies = detail::find_bodies(data.space());
  const detail::Evidence evidence{
      data.space(), bodies, data.zones, steps[1].contact, steps[1].result.u, steps[0].result.u, 1,
      1e-8,         100};
  const Vector before = block.stiffness() * steps[0].result.u;
  const Vector after = block.stiffness() * steps[1].result.u;
  Energy lost = steps[1].energy;
  lost.strain = steps[0].energy.strain;
  detail::StepAudit audit(evidence);
  audit.check_work({before, steps[0].energy}, {after, lost});
  CHECK(!audit.audit().passed());
}

TEST_CASE("a chamfer that jams on the edge of a compliant obstacle is no solution",
          "[contact][quick]") {
  const Mesh shaft = triangle_mesh({4, 8}).transformed([](const Point& x) {
    return Point(x.x() * (1.05 - 0.6 * std::max(0.0, 0.5 - x.y())), x.y(), 0);
  });
  Elasticity model(P1(shaft), {.young = 1000});
  model.fix("left", Axis::x);
  model.fix("top", Axis::y, [](const Point&, double t) { return -0.6 * t; });
  model.contact("right",
                {.obstacle = [](const Point& x) { return std::max(1 - x.x(), x.y() - 0.3); },
                 .compliance = piecewise_linear({{-1, 0}, {0, 0}, {1, 1e7}})});
  const Solution solution = model.solve_steps({.count = 20});
  CHECK(solution.result.status == Status::rejected);
  CHECK(!solution.audit.passed());
  CHECK(solution.result.message.find("in a direction that they do not allow") != std::string::npos);
}

}  // namespace audit_test
