#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "vhi/contact/detail/history/bond_frame.hpp"
#include "vhi/contact/detail/history/surface_history.hpp"
#include "vhi/contact/detail/obstacle/contact_geometry.hpp"
#include "vhi/core/result.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

/// The sites of one face at one point.
struct ContactSite {
  int touch = 0;
  int face = 0;
  TracePoint point{};  ///< With the weight that the face presses on.
  int zone = 0;
  Point normal = Point::Zero();
  std::vector<Point> tangents{};
  int normal_site = -1;
  int friction_site = -1;
  int bond_site = -1;
  const PointTrial* history = nullptr;
};

/// The keys of a point's sites: two for each face, then the bond's, and then the springs'.
struct ContactKeys {
  static constexpr int bond_slot = 16;
  static constexpr int first_spring = bond_slot + 1;
  static constexpr int springs_per_pass = 16;
  static constexpr int keys_per_point = first_spring + 2 * springs_per_pass;

  static std::int64_t of(int touch, int slot) {
    return model_key(0, std::int64_t{touch} * keys_per_point + slot);
  }
};

/// The gap that a bond closes at a point, if that touches the obstacle before anything moves.
inline std::optional<double> gap_at_start(const ContactGeometry& geometry, int index) {
  const ContactGeometry::Touch& touch = geometry.touches[index];
  const LevelSet level = geometry.obstacle(touch.at.zone)->at_rest();
  const TracePoint& trace = touch.at.trace;
  const double reach = SurfaceHistory::bonding_reach * trace.spacing;
  const std::optional<double> gap = level.height(trace.position, touch.faces[0].normal, reach, 0);
  if (gap) return -*gap;
  return level.holds(trace.position) ? std::optional(0.0) : std::nullopt;
}

/// Turns a linearised contact into sites, and their multipliers into results.
///
/// The first face of each point has its sites in every pass, so those keep their numbers. All that
/// comes and goes is added after the model's other sites.
class ContactSites {
 public:
  ContactSites(const ContactGeometry& geometry, const Prescribed& prescribed,
               SurfaceHistory& history, Sites& sites, std::vector<ContactSite>& described)
      : geometry_(geometry),
        prescribed_(prescribed),
        history_(history),
        d_(geometry.dimension),
        sites_(sites),
        described_(described) {}

  void add_first_faces() {
    for (int k = 0; k < geometry_.lasting_touches; ++k) add_face(k, 0);
    pool_twins();
  }

  void add_further_faces() {
    for (int k = 0; k < count(geometry_.touches); ++k) {
      const ContactGeometry::Touch& touch = geometry_.touches[k];
      for (int face = touch.is_corner() ? 0 : 1; face < count(touch.faces); ++face)
        add_face(k, face);
    }
  }

 private:
  void add_face(int k, int number) {
    const ContactGeometry::Touch& touch = geometry_.touches[k];
    const Face& face = touch.faces[number];
    const ContactZone& zone = geometry_.zones[touch.at.zone];
    ContactSite& at =
        described_.emplace_back(ContactSite{k, number, touch.at.trace, touch.at.zone, face.normal});
    at.point.weight = touch.at.weight_against(face.normal);
    const Point& x = at.point.position;
    if (history_.serves(zone)) at.history = &enter(k, number);
    const double closing =
        -face.penetration(x) + (at.history != nullptr ? at.history->recess() : 0);
    if (zone.has_normal_law()) {
      if (law_zone_ != at.zone || !zone.has_uniform_normal_law())
        law_ = zone.normal_law(x, geometry_.time);
      law_zone_ = at.zone;
      Site site = make_site(at.point, {&face.normal, 1}, {closing, 0, 0}, d_, prescribed_);
      const bool imposed = face.imposed && !face.shielded;
      if (imposed) check_feasible(site, *graph_of(law_), at.point, zone.name);
      site.key = ContactKeys::of(k, 2 * number);
      const Law& law = imposed ? law_ : no_law_;
      at.normal_site =
          sites_.add(SurfaceHistory::normal_law(law, at.history), site, count(prescribed_.fixed));
    }
    if (zone.contact.friction) add_friction(at);
    if (!zone.contact.cohesive || number > 0) return;
    const BondFrame frame(face.normal, d_);
    Site site = make_site(at.point, frame.axes, frame.offsets(closing, touch.origin, *at.history),
                          d_, prescribed_);
    site.key = ContactKeys::of(k, ContactKeys::bond_slot);
    at.bond_site = sites_.add(history_.bond_law(*at.history), site, count(prescribed_.fixed));
  }

  void add_friction(ContactSite& at) {
    const ContactGeometry::Touch& touch = geometry_.touches[at.touch];
    const ContactZone& zone = geometry_.zones[at.zone];
    const Friction friction = zone.contact.friction(at.point.position, geometry_.time);
    if (touch.is_corner() && !friction.scaled_by_pressure) return;  // the nodes have all the area
    const Point& origin = history_.coasts(friction, zone) ? touch.coasting : touch.origin;
    at.tangents = tangents_of(at.normal, d_, friction.in_space);
    Point unslipped = Point::Zero();
    for (int r = 0; r < count(at.tangents); ++r) unslipped[r] = at.tangents[r].dot(origin);
    Site site = make_site(at.point, at.tangents, unslipped, d_, prescribed_);
    site.key = ContactKeys::of(at.touch, 2 * at.face + 1);
    if (friction.scaled_by_pressure) {
      require(at.normal_site >= 0, "Coulomb friction on \"", zone.name,
              "\" needs a pressure: give a gap, a compliance or an obstacle");
      site.scaled_by = at.normal_site;
    }
    at.friction_site =
        sites_.add(history_.friction_law(friction, at.history), site, count(prescribed_.fixed));
  }

  /// Faces come and go, so a history belongs to the side of the body that a face presses on. A bond
  /// belongs to the first face.
  PointTrial& enter(int k, int number) {
    const ContactGeometry::Touch& touch = geometry_.touches[k];
    const ContactZone& zone = geometry_.zones[touch.at.zone];
    const std::vector<Side>& sides = touch.at.sides;
    const auto side_of = [&](int face) {
      const auto facing = [&](const Side& side) {
        return side.normal.dot(touch.faces[face].normal);
      };
      return static_cast<int>(std::ranges::max_element(sides, {}, facing) - sides.begin());
    };
    int slot = zone.contact.cohesive ? number : side_of(number);
    for (int earlier = 0; earlier < number && !zone.contact.cohesive; ++earlier)
      slot += side_of(earlier) == side_of(number) ? count(sides) : 0;
    const auto start_gap = [&]() -> std::optional<double> {
      if (number > 0) return std::nullopt;
      if (geometry_.obstacle(touch.at.zone) == nullptr) return 0;
      return gap_at_start(geometry_, k);
    };
    const TracePoint& trace = touch.at.trace;
    // A corner's history belongs to its edge.
    const PointName name = touch.is_corner()
                               ? PointName{touch.at.zone, touch.neighbours[0], -touch.neighbours[1]}
                               : PointName{touch.at.zone, k, slot};
    return history_.enter(name, zone, {trace.position, trace.spacing, start_gap});
  }

  /// Where zones meet, a node has the same constraint in each. Pooling their weights makes them
  /// share one pressure, as if they were one zone.
  void pool_twins() {
    std::vector<double> total(described_.size(), 0.0);
    for (const auto& [k, twin] : geometry_.twins()) total[k] += described_[twin].point.weight;
    for (int k = 0; k < count(described_); ++k) {
      const ContactSite& at = described_[k];
      for (const int site : {at.normal_site, at.friction_site}) {
        if (site >= 0 && total[k] > 0) sites_.pooled.push_back({site, total[k] + at.point.weight});
      }
    }
  }

  const ContactGeometry& geometry_;
  const Prescribed& prescribed_;
  SurfaceHistory& history_;
  int d_;
  Sites& sites_;
  std::vector<ContactSite>& described_;
  ScalarLaw no_law_;
  ScalarLaw law_;
  int law_zone_ = -1;
};

/// Gives each face the force that it carries in a result.
inline void take_forces(const std::vector<ContactSite>& described, const Sites& sites,
                        const Result& result, ContactGeometry& geometry) {
  for (const ContactSite& at : described) {
    if (at.normal_site >= 0)
      geometry.touches[at.touch].faces[at.face].force =
          at.point.weight * result.multipliers[sites.first_row[at.normal_site]];
  }
}

inline ContactPoint contact_result(const ContactSite& at, const ContactGeometry& geometry,
                                   const Sites& sites, const Result& result,
                                   PointOutcomes& outcomes) {
  const ContactGeometry::Touch& touch = geometry.touches[at.touch];
  ContactPoint out{
      at.zone,           at.point.size == 1 || touch.is_corner() ? at.point.nodes[0] : -1,
      at.point.position, at.normal,
      at.point.weight,   at.point.value(result.u, geometry.dimension)};
  const Face& face = touch.faces[at.face];
  out.penetration = out.displacement.dot(face.normal) + face.penetration(out.position);
  // A corner may have slid a little from the point that bears its force.
  if (touch.is_corner()) {
    constexpr double little = 0.1;  // of the edge
    Point slid = face.point - out.position - out.displacement;
    for (const Point& direction : {face.normal, face.axes[0]})
      slid -= slid.dot(direction) * direction;
    if (slid.norm() <= little * at.point.spacing) out.position += slid;
  }
  out.slip = out.displacement - touch.origin;
  out.slip -= out.slip.dot(at.normal) * at.normal;
  if (at.normal_site >= 0) out.pressure = result.multipliers[sites.first_row[at.normal_site]];
  for (int r = 0; r < count(at.tangents); ++r)
    out.friction -= result.multipliers[sites.first_row[at.friction_site] + r] * at.tangents[r];
  if (at.normal_site < 0 || out.pressure != 0 || result.active[at.normal_site]) {
    out.state = at.friction_site >= 0 && result.active[at.friction_site] ? ContactState::stick
                                                                         : ContactState::slip;
  }
  if (at.history == nullptr) return out;
  read_history(*at.history, out, touch.origin,
               at.bond_site < 0 ? nullptr : &result.multipliers[sites.first_row[at.bond_site]],
               geometry.dimension, outcomes);
  return out;
}

}  // namespace vhi::detail
