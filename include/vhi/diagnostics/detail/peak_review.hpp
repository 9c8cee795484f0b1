#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "vhi/diagnostics/detail/warning.hpp"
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
  }

  PeakNote note() const {
    if (peak_ == nullptr) return PeakNote::none;
    if (!zone_.contact.compliance && is_spike() && lies_on_edge()) return PeakNote::singular;
    if (zone_.contact.tied) return PeakNote::none;
    return own_.near < steep || (other_.near < steep && other_yields()) ? PeakNote::unresolved
                                                                        : PeakNote::none;
  }

  /// Between bodies, the finer side may have many points in contact where the coarser has one.
  Warning coarse_side() const {
    constexpr double lost = 0.25;  // of the peak, a facet away
    if (!zone_.contact.against || note() != PeakNote::unresolved) return {};
    const bool own = own_.size >= other_.size;
    if (std::max(own_.size, other_.size) < 2 * std::min(own_.size, other_.size)) return {};
    if ((own ? own_.near : other_.near) > lost || !(own || other_yields())) return {};
    return {"unresolved_zone",
            text("the contact zone on \"", zone_.name, "\" is unresolved: near ",
                 describe(peak_->position), " it is narrower than the facets of ",
                 own ? "on" : "against",
                 ", so its pressure means little; refine the mesh where contact is expected"),
            index_};
  }

 private:
  /// Hertz's pressure has fallen to this share if its half width is 1.25 facets.
  static constexpr double steep = 0.6;

  /// The facets of one surface at its node that is nearest to the peak.
  struct Surroundings {
    std::vector<int> facets{};
    std::vector<int> nodes{};
    double size = 0;
    double near = 1;  ///< The least pressure at those nodes, over the peak,
    double far = 1;   ///< and that at twice its distance.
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
    Surroundings round;
    for (const int f : facets) {
      if (std::ranges::count(mesh_.facet(f), nearest) == 0) continue;
      // A facet that looks elsewhere, round an edge, is not expected to touch.
      if (std::abs(mesh_.facet_normal(f).dot(peak_->normal)) < edge_cosine()) continue;
      round.facets.push_back(f);
      round.size = std::max(round.size, facet_size(mesh_, f));
      for (const int node : mesh_.facet(f)) round.nodes.push_back(node);
    }
    round.nodes.push_back(nearest);
    sort_unique(round.nodes);
    for (const int node : round.nodes) {
      const double pressure = pressure_at(displaced(node));
      if (pressure >= round.near) continue;
      round.near = pressure;
      round.far = pressure_at(2 * displaced(node) - place_);
    }
    if (round.facets.empty()) round.near = round.far = 0;  // a tip
    return round;
  }

  double edge_cosine() const {
    return std::cos(zone_.contact.corner_angle * std::numbers::pi / 180);
  }

  /// The pressure falls noticeably, and faster at first than further on.
  bool is_spike() const {
    constexpr double noticeable = 0.05;
    constexpr double faster = 1.5;
    const double fall = 1 - own_.near;
    return fall > noticeable && fall > faster * (own_.near - own_.far);
  }

  bool lies_on_edge() const {
    return has_free_edge(own_.nodes) || has_free_edge(other_.nodes) || at_obstacle_edge();
  }

  /// Whether the body has an edge at one of these nodes. A plane of symmetry makes none.
  bool has_free_edge(std::span<const int> nodes) const {
    for (int f = 0; f < mesh_.boundary_facet_count() && !nodes.empty(); ++f) {
      const auto is_listed = [&](int node) { return std::ranges::binary_search(nodes, node); };
      if (std::ranges::none_of(mesh_.facet(f), is_listed) || !is_surface(step_.model.space(), f))
        continue;
      const Point normal = mesh_.facet_normal(f);
      const auto held = [&](int node) {
        return is_held(step_.prescribed, node, normal, mesh_.dimension());
      };
      if (!std::ranges::all_of(mesh_.facet(f), held) &&
          std::abs(normal.dot(peak_->normal)) < edge_cosine())
        return true;
    }
    return false;
  }

  /// Whether a corner of the obstacle presses at the peak, or a node beside it is nearest to one.
  bool at_obstacle_edge() const {
    for (const ContactGeometry::Touch& touch : step_.geometry.touches) {
      if (touch.at.zone != index_ || (touch.position - place_).norm() > 2 * own_.size) continue;
      const Face& face = touch.faces[0];
      const bool flank = face.flat() && face.normal.dot(peak_->normal) < edge_cosine();
      if (touch.is_corner() || face.edge || flank) return true;
    }
    return false;
  }

  /// A surface that is held, or far stiffer, needs no fine mesh.
  bool other_yields() const {
    constexpr double stiffer = 10;
    if (other_.facets.empty() || own_.facets.empty()) return true;
    const auto modulus = [&](int facet) {
      return step_.model.medium->form(mesh_.facet_cell(facet)).modulus;
    };
    return modulus(other_.facets[0]) < stiffer * modulus(own_.facets[0]) &&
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
};

}  // namespace vhi::detail
