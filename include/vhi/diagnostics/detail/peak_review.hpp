#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "vhi/diagnostics/detail/warning.hpp"
#include "vhi/mesh/detail/chords.hpp"
#include "vhi/models/detail/physics/step.hpp"
#include "vhi/models/solution.hpp"

namespace vhi::detail {

/// Judges a zone's greatest pressure by the pressures one and two facets away, on each of its
/// surfaces. A smooth peak is concave. One on a sharp edge is a spike, like r^(−1/2).
class PeakReview {
 public:
  PeakReview(const Step& step, const Solution& solution, int zone)
      : step_(step),
        mesh_(step.model.mesh()),
        solution_(solution),
        index_(zone),
        zone_(step.model.zones[zone]) {
    const ZoneResult& result = solution.zones[zone];
    const auto found = std::ranges::find_if(solution.contact, [&](const ContactPoint& point) {
      return point.zone == zone && point.pressure == result.max_pressure;
    });
    if (!(result.max_pressure > 0) || zone_.facets.empty()) return;
    peak_ = &*found;
    place_ = peak_->position + peak_->displacement;
    own_ = surroundings(zone_.facets);
    if (zone_.contact.against && !zone_.contact.tied) other_ = surroundings(zone_.opposite_facets);
    if (!zone_.contact.compliance && own_.near < 1 - noticeable && lies_on_edge()) {
      note_ = PeakNote::singular;
    } else if (!zone_.contact.tied &&
               (own_.near < steep || (other_.near < steep && other_yields()))) {
      note_ = PeakNote::unresolved;
    }
  }

  PeakNote note() const { return note_; }

  /// Between bodies, many points may touch though each contact is narrow: on the finer side, or in
  /// several places.
  Warning narrow() const {
    if (!zone_.contact.against || note_ != PeakNote::unresolved) return {};
    const bool own = own_.size >= other_.size || !other_yields();
    const bool unlike = std::max(own_.size, other_.size) >= 2 * std::min(own_.size, other_.size);
    const double near = own ? own_.near : other_.near;
    if (unlike ? near >= steep : near > 0) return {};
    return {"unresolved_zone",
            text("the contact zone on \"", zone_.name, "\" is unresolved: near ",
                 describe(peak_->position), " it spans hardly a facet of ", own ? "on" : "against",
                 ", so its pressure means little; refine the mesh where contact is expected"),
            index_};
  }

 private:
  /// Hertz's pressure has fallen to this share if its half width is 1.25 facets.
  static constexpr double steep = 0.6;
  static constexpr double noticeable = 0.05;  ///< Of the peak.

  /// The facets of one surface at its node that is nearest to the peak.
  struct Surroundings {
    int nearest = -1;
    int facet = -1;  ///< The one that faces the force best.
    std::vector<int> nodes{};
    double size = 0;
    double near = 1;  ///< The least pressure at those nodes, over the peak.
  };

  Point displaced(int node) const {
    return mesh_.point(node) +
           TracePoint{.nodes = {node}}.value(solution_.result.u, mesh_.dimension());
  }

  /// Of the zone's nearest point, over the peak.
  double pressure_at(const Point& x) const {
    double least = infinity;
    double pressure = 0;
    for (const ContactPoint& point : solution_.contact) {
      const double distance = (point.position + point.displacement - x).norm();
      if (point.zone != index_ || distance > least) continue;
      pressure = distance < least ? point.pressure : std::max(pressure, point.pressure);
      least = distance;
    }
    return pressure / peak_->pressure;
  }

  Surroundings surroundings(std::span<const int> facets) const {
    int nearest = -1;
    double least = infinity;
    for (const int f : facets) {
      for (const int node : mesh_.facet(f)) {
        const double distance = (displaced(node) - place_).norm();
        if (distance < least) nearest = node;
        least = std::min(least, distance);
      }
    }
    Surroundings round{.nearest = nearest, .nodes = {nearest}};
    for (const int f : facets) {
      if (std::ranges::count(mesh_.facet(f), nearest) == 0) continue;
      if (round.facet < 0 || facing(f) > facing(round.facet)) round.facet = f;
      // A facet that looks elsewhere, round an edge, is not expected to touch.
      if (facing(f) >= edge_cosine())
        round.nodes.insert(round.nodes.end(), mesh_.facet(f).begin(), mesh_.facet(f).end());
    }
    round.size = facet_size(mesh_, round.facet);
    sort_unique(round.nodes);
    for (const int node : round.nodes)
      round.near = std::min(round.near, pressure_at(displaced(node)));
    if (facing(round.facet) < edge_cosine()) round.near = 0;  // a tip
    return round;
  }

  double facing(int facet) const { return std::abs(mesh_.facet_normal(facet).dot(peak_->normal)); }

  double edge_cosine() const {
    return std::cos(zone_.contact.corner_angle * std::numbers::pi / 180);
  }

  /// Whether the pressure falls noticeably on the way from an edge that looks in this direction,
  /// and faster at first than further on.
  bool is_spike(Point outward) const {
    constexpr double faster = 1.5;
    outward -= outward.dot(peak_->normal) * peak_->normal;
    if (count(own_.nodes) == 1 || outward.norm() == 0) return true;
    double width = 0;  // of the facets
    for (const int node : own_.nodes)
      width = std::max(width, std::abs(outward.dot(displaced(node) - place_)) / outward.norm());
    const Point step = width / outward.norm() * outward;
    // A node beyond the edge may show the pressure of the last one within it.
    const Point from = pressure_at(place_ - step) > 1 - noticeable ? place_ - step : place_;
    const double near = pressure_at(from - step);
    return 1 - near > std::max(noticeable, faster * (near - pressure_at(from - 2 * step)));
  }

  bool lies_on_edge() const {
    if (at_obstacle_edge()) return true;
    const Chords chords(mesh_, zone_.contact.corner_angle);
    return at_free_edge(own_.facet, {&own_.nearest, 1}, chords) ||
           at_free_edge(other_.facet, other_.nodes, chords);
  }

  /// Whether the smooth part of a facet ends at one of these nodes. A plane of symmetry is no end.
  bool at_free_edge(int facet, std::span<const int> nodes, const Chords& chords) const {
    const auto is_listed = [&](int node) { return std::ranges::binary_search(nodes, node); };
    for (int f = 0; f < mesh_.boundary_facet_count() && facet >= 0; ++f) {
      if (std::ranges::none_of(mesh_.facet(f), is_listed) || chords.same_part(f, facet) ||
          !is_surface(step_.model.space(), f))
        continue;
      const Point normal = mesh_.facet_normal(f);
      const auto held = [&](int node) {
        return is_held(step_.prescribed, node, normal, mesh_.dimension());
      };
      if (!std::ranges::all_of(mesh_.facet(f), held) && is_spike(normal)) return true;
    }
    return false;
  }

  /// Whether a corner of the obstacle presses at the peak, or a node beside it lies beyond one.
  bool at_obstacle_edge() const {
    for (const ContactGeometry::Touch& touch : step_.geometry.touches) {
      if (touch.at.zone != index_ || (touch.position - place_).norm() > 2 * own_.size) continue;
      const Face& face = touch.faces[0];
      if (touch.is_corner() && face.force != 0) return true;
      const bool is_ruled =
          face.flat() || (mesh_.dimension() == 3 && face.curvature[0] * face.curvature[1] == 0);
      const bool flank = is_ruled && face.normal.dot(peak_->normal) < edge_cosine();
      if ((face.edge || flank) && is_spike(-face.normal)) return true;
    }
    return false;
  }

  /// A surface that is held, or far stiffer, needs no fine mesh.
  bool other_yields() const {
    constexpr double stiffer = 10;
    const auto modulus = [&](int facet) {
      return step_.model.medium->form(mesh_.facet_cell(facet)).modulus;
    };
    return modulus(other_.facet) < stiffer * modulus(own_.facet) &&
           !std::ranges::all_of(
               other_.nodes,
               [&](int node) {
                 return is_held(step_.prescribed, node, peak_->normal, mesh_.dimension());
               });
  }

  const Step& step_;
  const Mesh& mesh_;
  const Solution& solution_;
  int index_;
  const ContactZone& zone_;
  const ContactPoint* peak_ = nullptr;  ///< Null if nothing presses.
  Point place_ = Point::Zero();         ///< Displaced.
  Surroundings own_;
  Surroundings other_;
  PeakNote note_ = PeakNote::none;
};

}  // namespace vhi::detail
