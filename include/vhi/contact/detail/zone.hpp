#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "vhi/contact/contact.hpp"
#include "vhi/contact/detail/stage.hpp"
#include "vhi/contact/detail/traces.hpp"
#include "vhi/core/detail/finite_value.hpp"
#include "vhi/core/result.hpp"

namespace vhi::detail {

/// A point of a contact zone, with its frame and its sites.
struct ContactSite {
  TracePoint point;
  int zone = 0;
  Point normal = Point::Zero();
  double distance = 0;
  std::vector<Point> tangents{};
  int normal_site = -1;
  int friction_site = -1;
};

struct ContactZone {
  std::string name;
  std::vector<int> facets;
  Contact contact;

  bool has_normal_law() const {
    return contact.obstacle || contact.compliance || contact.gap || contact.bilateral;
  }

  bool has_uniform_normal_law() const {
    return contact.gap.is_constant() && (!contact.compliance || contact.compliance.is_uniform());
  }

  void check() const {
    require(has_normal_law() || contact.friction, "the contact on \"", name,
            "\" has no law: give a gap, a compliance, an obstacle, bilateral or friction");
    require(!contact.bilateral || !(contact.gap || contact.compliance), "the contact on \"", name,
            "\" is bilateral, which excludes a gap and a compliance");
  }

  ScalarLaw normal_law(const Point& x, double time) const {
    if (contact.bilateral) return bilateral();
    if (!contact.gap) return contact.compliance ? contact.compliance(x, time) : unilateral(0);
    const ScalarLaw limit = unilateral(finite_value(contact.gap, x, time, "the gap"));
    return contact.compliance ? contact.compliance(x, time) + limit : limit;
  }

  /// Sets the normal and the distance.
  void orient(ContactSite& site, int dimension, double time) const {
    TracePoint& point = site.point;
    if (!contact.obstacle) {
      // With this normal and weight, a uniform pressure gives exactly the consistent nodal force.
      if (!(point.area.norm() > 1e-8 * point.weight))
        fail("\"", name, "\" has no normal at ", describe(point.position));
      point.weight = point.area.norm();
      site.normal = point.area / point.weight;
      return;
    }
    const auto distance = [&](const Point& x) {
      return finite_value(contact.obstacle, x, time, "the obstacle's distance");
    };
    site.distance = distance(point.position);
    for (int a = 0; a < dimension; ++a) {
      Point above = point.position;
      Point below = point.position;
      above[a] += 1e-4 * point.spacing;
      below[a] -= 1e-4 * point.spacing;
      site.normal[a] = (distance(below) - distance(above)) / (above[a] - below[a]);
    }
    if (!(site.normal.norm() > 0))
      fail("the obstacle of \"", name, "\" has no gradient at ", describe(point.position));
    site.normal /= site.normal.norm();
  }
};

/// An orthonormal basis of the tangent plane; or, `in_space`, the rows of the projection on it.
inline std::vector<Point> tangents_of(const Point& normal, int dimension, bool in_space) {
  std::vector<Point> rows;
  for (int a = 0; in_space && a < dimension; ++a)
    rows.emplace_back(Point::Unit(a) - normal[a] * normal);
  if (in_space) return rows;
  if (dimension == 2) return {cross(Point::UnitZ(), normal)};
  const Point first =
      cross(std::abs(normal.x()) < 0.5 ? Point(1, 0, 0) : Point(0, 1, 0), normal).normalized();
  return {first, cross(normal, first)};
}

/// Adds a zone's sites to `sites`, and their description to `points`.
inline void add_contact(const ContactZone& zone, int index, const AnySpace& space,
                        const Prescribed& prescribed, const Stage& stage, Sites& sites,
                        std::vector<ContactSite>& points) {
  const int d = space.mesh().dimension();
  const Contact& contact = zone.contact;
  const bool uniform = zone.has_uniform_normal_law();
  std::optional<ScalarLaw> law;
  const int first = count(points);
  for (const TracePoint& point : trace_points(space, zone.facets, contact.quadrature)) {
    const std::int64_t number = count(points) - first;
    ContactSite& at = points.emplace_back(ContactSite{point, index});
    zone.orient(at, d, stage.time);
    if (zone.has_normal_law()) {
      if (!law || !uniform) law = zone.normal_law(point.position, stage.time);
      Site site = make_site(at.point, {&at.normal, 1}, {at.distance, 0, 0}, d, prescribed);
      check_feasible(site, *graph_of(*law), point, zone.name);
      site.key = model_key(index, 2 * number);
      at.normal_site = sites.add(*law, site, space.size() * d);
    }
    if (!contact.friction) continue;
    const Friction friction = contact.friction(point.position, stage.time);
    at.tangents = tangents_of(at.normal, d, friction.in_space);
    Point slipped = Point::Zero();
    for (int r = 0; r < count(at.tangents) && stage.previous.size() > 0; ++r)
      slipped[r] = at.tangents[r].dot(point.value(stage.previous, d));
    Site site = make_site(at.point, at.tangents, slipped, d, prescribed);
    site.key = model_key(index, 2 * number + 1);
    if (friction.scaled_by_pressure) {
      require(at.normal_site >= 0, "Coulomb friction on \"", zone.name,
              "\" needs a pressure: give a gap, a compliance or an obstacle");
      site.scaled_by = at.normal_site;
    }
    at.friction_site = sites.add(friction.law, site, space.size() * d);
  }
}

inline ContactPoint contact_result(const ContactSite& at, const Sites& sites, const Result& result,
                                   const Stage& stage, int dimension) {
  ContactPoint out{at.zone,           at.point.size == 1 ? at.point.nodes[0] : -1,
                   at.point.position, at.normal,
                   at.point.weight,   at.point.value(result.u, dimension)};
  out.penetration = out.displacement.dot(at.normal) - at.distance;
  out.slip = out.displacement;
  if (stage.previous.size() > 0) out.slip -= at.point.value(stage.previous, dimension);
  out.slip -= out.slip.dot(at.normal) * at.normal;
  if (at.normal_site >= 0) out.pressure = result.multipliers[sites.first_row[at.normal_site]];
  for (int r = 0; r < count(at.tangents); ++r)
    out.friction -= result.multipliers[sites.first_row[at.friction_site] + r] * at.tangents[r];
  if (at.normal_site < 0 || out.pressure != 0 || result.active[at.normal_site]) {
    out.state = at.friction_site >= 0 && result.active[at.friction_site] ? ContactState::stick
                                                                         : ContactState::slip;
  }
  return out;
}

}  // namespace vhi::detail
