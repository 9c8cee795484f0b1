// Small distances between bodies, and the moments that ties, holds and zones carry.

#include <Eigen/Geometry>

#include "support/bodies.hpp"

namespace fits_and_moments {

TEST_CASE("a tie across a gap carries the moment", "[contact]") {
  const int d = GENERATE(2, 3);
  const bool upper_is_on = GENERATE(false, true);
  CAPTURE(d, upper_is_on);
  constexpr double gap = 0.05;
  const auto box = [d](int n) {
    return d == 2 ? square_mesh({n, n}) : tetrahedron_mesh({n, n, 2});
  };
  const Point up = Point::Unit(d - 1);
  const Mesh mesh =
      join({{"lower", translated(box(3), -up)}, {"upper", translated(box(4), gap * up)}});
  const auto tied = [&] {
    Elasticity model(Lagrange(mesh, 2), {.young = 1000, .poisson = 0.3});
    model.contact(upper_is_on ? "upper.bottom" : "lower.top",
                  {.against = upper_is_on ? "lower.top" : "upper.bottom", .tied = true});
    return model;
  };
  Elasticity sheared = tied();
  sheared.fix("lower.bottom");
  sheared.traction("upper.top", Point(1, 0, 0));
  const Point middle_of_top = d == 2 ? Point(0.5, 1 + gap, 0) : Point(0.5, 0.5, 1 + gap);
  CHECK((solved(sheared).reactions[0].moment + middle_of_top.cross(Point(1, 0, 0))).norm() < 1e-7);

  Elasticity turned = tied();
  const Point spin = d == 2 ? Point(0, 0, 0.01) : Point(0.01, -0.02, 0.005);
  const auto rotation = [=](const Point& x) { return Point(spin.cross(x)); };
  turned.fix("lower.bottom", rotation);
  turned.fix("upper.top", rotation);
  CHECK(solved(turned).energy.strain < 1e-14);
}

TEST_CASE("a meshed fit far below the facets' own error is kept", "[contact]") {
  const double interference = GENERATE(0.01, 0.001, -0.001);
  const auto ring = [](double inner, double outer, int around, double phase) {
    return annulus(inner, outer, around, 2).transformed([=](const Point& x) {
      return Point(Eigen::AngleAxisd(phase, Point::UnitZ()) * x);
    });
  };
  const Mesh mesh =
      join({{"hub", ring(25, 50, 12, 0)}, {"shaft", ring(0, 25 + interference, 14, 0.1)}});
  Elasticity model(Lagrange(mesh, 2), {.young = 2e5, .poisson = 0.3, .plane = Plane::stress});
  model.contact("shaft.rim", {.against = "hub.bore"});
  const Solution solution = solved(model);
  double force = 0;
  double length = 0;
  for (const ContactPoint& point : solution.contact) {
    force += point.weight * point.pressure;
    length += point.weight;
  }
  const double lame = 2e5 * std::max(interference, 0.0) / 50 * (1 - 0.25);
  CHECK_THAT(force / length, near(lame, 0.05 * lame));
  CHECK_THAT(solution.contact[0].penetration, near(std::min(interference, 0.0), 1e-6));
}

TEST_CASE("a meshed fit between coarse cylinders is kept, and does not push them apart",
          "[contact]") {
  constexpr double interference = 0.02;
  // Half of each, so that its facets lean differently on either side.
  const auto tube = [](double inner, double outer, int around) {
    return tetrahedron_mesh({1, around, 2}).transformed([=](const Point& x) {
      const double twist = 0.3 * x.z() * x.y() * (1 - x.y());
      const double angle = std::numbers::pi * (x.y() + twist);
      const double radius = std::lerp(inner, outer, x.x());
      return Point(radius * std::cos(angle), radius * std::sin(angle), 20 * x.z());
    });
  };
  Elasticity model(
      Lagrange(join({{"hub", tube(25, 35, 9)}, {"shaft", tube(15, 25 + interference, 11)}}), 2),
      {.young = 2e5, .poisson = 0});
  model.fix(on({"hub.front", "hub.back", "shaft.front", "shaft.back"}), Axis::y);
  model.contact("shaft.right", {.against = "hub.left"});
  const Solution solution = solved(model);
  const double lame = 2e5 * interference / 25 / ((1225.0 + 625) / 600 + (625.0 + 225) / 400);
  CHECK_THAT(-solution.zones[0].force.y() / (50 * 20), close_to(lame, 0.05));
  CHECK(solution.result.u.lpNorm<Eigen::Infinity>() < 2 * interference);
}

TEST_CASE("a peak says whether it lies on a sharp edge, or is unresolved", "[contact]") {
  const bool upper_is_on = GENERATE(false, true);
  const auto pressed = [&](const Mesh& upper, int cells) {
    const Mesh lower = translated(square_mesh({cells, 10}, {2, 1}), {-1, -1, 0});
    Elasticity model(Lagrange(join({{"lower", lower}, {"upper", upper}})), {.young = 1000});
    model.fix("lower.bottom");
    model.fix("upper.top", Point(0, -0.02, 0));
    add_interface(model, {}, upper_is_on);
    return solved(model);
  };
  const Mesh punch = translated(square_mesh({12, 12}), {-0.5, 0, 0});
  const ZoneResult edge = pressed(punch, 30).zones[0];
  CHECK(edge.peak_note == PeakNote::singular);
  CHECK_THAT(std::abs(edge.peak_place.x()), near(0.5, 0.07));

  const Mesh roller = half_disc(1, {60, 10}, 2);
  CHECK(pressed(roller, 100).zones[0].peak_note == PeakNote::none);
  const Solution coarse = pressed(roller, 8);
  CHECK(coarse.zones[0].peak_note == PeakNote::unresolved);
  CHECK(coarse.warning_codes == std::vector<std::string>{"unresolved_zone"});
}

TEST_CASE("a held rotation shows its couple among the reactions", "[contact][quick]") {
  Elasticity block(Lagrange(square_mesh({4, 4})), {.young = 100});
  block.traction("top", {1, 0});
  block.traction("bottom", {-1, 0});
  block.hold_rotation();
  const Solution solution = solved(block);
  REQUIRE(solution.reactions.size() == 1);
  CHECK(solution.reactions[0].name == "hold_rotation");
  CHECK_THAT(solution.reactions[0].moment.z(), near(1, 1e-8));
}

TEST_CASE("a zone tells its moment, and the place of its peak", "[contact][quick]") {
  Elasticity block(Lagrange(square_mesh({8, 8})), {.young = 100});
  block.traction("top", {0, [](const Point& x) { return -x.x(); }});
  block.contact("bottom", {.gap = 0.0});
  const ZoneResult zone = solved(block).zones[0];
  CHECK_THAT(zone.moment.z(), near(1.0 / 3, 1e-8));
  CHECK(zone.peak_place.x() > 0.8);
}

}  // namespace fits_and_moments
