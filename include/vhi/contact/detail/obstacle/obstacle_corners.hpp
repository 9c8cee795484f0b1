#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/obstacle/contact_geometry.hpp"
#include "vhi/contact/detail/obstacle/edge_search.hpp"
#include "vhi/mesh/detail/chords.hpp"

namespace vhi::detail {

/// Finds where the sharp corners of one zone's obstacle meet the body between its nodes. In 2D a
/// corner presses along the normal of a facet. In 3D an edge of the obstacle presses on the facets'
/// edges that it crosses, along the direction that is normal to both.
class ObstacleCorners {
 public:
  using Touch = ContactGeometry::Touch;

  /// The zone's nodes must have their present positions and faces.
  ObstacleCorners(const ContactGeometry& geometry, int zone)
      : geometry_(geometry),
        space_(geometry.space),
        index_(zone),
        zone_(geometry.zones[zone]),
        obstacle_(*geometry.obstacle(zone)) {
    for (int k = 0; k < geometry.lasting_touches; ++k) {
      const SurfacePoint& point = geometry.touches[k].at;
      if (point.zone == zone) touch_of_.emplace_hint(touch_of_.end(), point.trace.nodes[0], k);
    }
  }

  void append_to(std::vector<Touch>& found) {
    std::map<std::array<int, 2>, std::vector<Wing>> edges;
    for (const int f : zone_.facets) {
      if (!is_surface(space_, f) || !sees_corner(f)) continue;
      const auto ring = geometry_.mesh.facet(f);
      for (int k = 0; k < (count(ring) == 2 ? 1 : count(ring)); ++k) {
        const auto [a, b] = std::minmax(ring[k], ring[(k + 1) % count(ring)]);
        edges[{a, b}].push_back({f, k});
      }
    }
    for (const auto& [ends, wings] : edges) {
      if (std::optional<Touch> touch = corner_on(wings)) offer(std::move(*touch), found);
    }
  }

 private:
  /// A facet, and the corner at which one of its edges begins.
  struct Wing {
    int facet;
    int corner;
  };

  /// In radians. A face of the obstacle that is closer than this to the body's lies along it, and
  /// is left to the nodes.
  static constexpr double least_angle = 0.05;

  const Touch& touch_at(int node) const { return geometry_.touches[touch_of_.at(node)]; }

  /// Whether a facet is near the obstacle, and its nodes see more than one smooth face.
  bool sees_corner(int facet) const {
    const auto nodes = space_.facet_nodes(facet);
    const Point& first = touch_at(nodes[0]).faces[0].normal;
    const double size =
        Shape{geometry_.dimension, geometry_.mesh.points(), geometry_.mesh.facet(facet)}.diameter();
    bool near = false;
    bool uneven = false;
    for (const int node : nodes) {
      const Touch& touch = touch_at(node);
      for (const Face& face : touch.faces) {
        near = near || face.penetration(touch.position) > -size;
        uneven = uneven || face.edge || (face.normal - first).norm() > 2 * least_angle;
      }
    }
    return near && uneven;
  }

  /// The point s of an edge, on the curve that it stands for.
  TracePoint trace_on(const Wing& wing, double s) {
    constexpr double rounding = 1e-8;
    Patch patch(space_, wing.facet);
    const int corners = count(geometry_.mesh.facet(wing.facet));
    const auto from = patch.coordinates(wing.corner);
    const auto to = corners == 3 || corners == 4 ? patch.coordinates((wing.corner + 1) % corners)
                                                 : std::array{1.0, 0.0};
    const FacetPoint& at =
        patch.sketch(corners > 4 ? wing.corner : 0, from[0] + s * (to[0] - from[0]),
                     from[1] + s * (to[1] - from[1]));
    TracePoint trace{.size = 0};
    if (space_.order() == 1) {
      if (!chords_) chords_.emplace(geometry_.mesh, zone_.contact.corner_angle);
      trace.position = chords_->offset(wing.facet, at.corner_shapes, false);
    }
    for (int k = 0; k < count(at.shapes); ++k) {
      trace.position += at.shapes[k] * touch_at(patch.nodes[k]).at.trace.position;
      if (std::abs(at.shapes[k]) < rounding) continue;
      trace.nodes[trace.size] = patch.nodes[k];
      trace.shapes[trace.size] = at.shapes[k];
      if (at.shapes[k] > trace.shapes[0]) {  // the nearest node comes first
        std::swap(trace.nodes[0], trace.nodes[trace.size]);
        std::swap(trace.shapes[0], trace.shapes[trace.size]);
      }
      ++trace.size;
    }
    return trace;
  }

  /// Of a quantity that the nodes have.
  static Point mean(const TracePoint& trace, FunctionRef<Point(int node)> value) {
    Point sum = Point::Zero();
    for (int k = 0; k < trace.size; ++k) sum += trace.shapes[k] * value(trace.nodes[k]);
    return sum;
  }

  Point displaced(const TracePoint& trace) const {
    return trace.position + mean(trace, [&](int node) {
             return touch_at(node).position - touch_at(node).at.trace.position;
           });
  }

  std::optional<Touch> corner_on(const std::vector<Wing>& wings) {
    constexpr double at_end = 1e-6;
    constexpr double search_error = 1e-5;
    Arc rest{};
    Arc moved{};
    for (int k = 0; k < 3; ++k) {
      const TracePoint trace = trace_on(wings[0], k / 2.0);
      rest.x[k] = trace.position;
      moved.x[k] = displaced(trace);
    }
    Point outward = Point::Zero();
    for (const Wing& wing : wings) outward += geometry_.mesh.facet_normal(wing.facet);
    outward /= outward.norm();
    const EdgeSearch search(obstacle_, moved, outward);
    const std::optional<EdgeSearch::Tip> tip = search.tip();
    if (!tip || std::abs(tip->along - 0.5) > 0.5 + at_end) return std::nullopt;

    const double s = std::clamp(tip->along, 0.0, 1.0);
    const Point along = rest.slope(s) / rest.slope(s).norm();
    Point ridge = direction_of_edge(search, cross(outward, along), rest.length());
    ridge /= ridge.norm();
    Point normal = cross(along, ridge);
    normal /= std::copysign(normal.norm(), normal.dot(outward));
    if (!normal.allFinite() || !is_sharp(tip->point, normal, along, rest.length()))
      return std::nullopt;
    // In 3D, a tip that is sharp both ways is no edge, and may meet the facets beside this one.
    const auto stays_clear = [&](const Wing& wing) { return clears(wing, normal); };
    if (geometry_.dimension == 3 && (is_sharp(tip->point, normal, ridge, rest.length()) ||
                                     !std::ranges::all_of(wings, stays_clear)))
      return std::nullopt;
    // The search's error in the normal would drive a body that is free to slide.
    for (const Wing& wing : wings) {
      const Point flat = geometry_.mesh.facet_normal(wing.facet);
      if ((normal - flat).norm() < search_error) normal = flat;
    }
    return touch_on(wings[0], s, {normal, tip->point, {ridge, Point::Zero()}}, rest.length());
  }

  /// That of the obstacle's edge, from its points on both sides of the body's.
  Point direction_of_edge(const EdgeSearch& search, const Point& across, double length) const {
    constexpr double step = 1e-2;
    if (geometry_.dimension == 2) return across;
    const auto ahead = search.tip(step * length * across);
    const auto behind = search.tip(-step * length * across);
    return ahead && behind ? ahead->point - behind->point : across;
  }

  /// Whether the obstacle falls away from the body on both sides of a point. A round one does if
  /// its radius is below half the length.
  bool is_sharp(const Point& x, const Point& normal, const Point& along, double length) const {
    const double step = least_angle * length;
    return !obstacle_.holds(x + step * (least_angle * normal + along)) &&
           !obstacle_.holds(x + step * (least_angle * normal - along));
  }

  /// Whether a facet stays behind the plane of this normal through its edge.
  bool clears(const Wing& wing, const Point& normal) const {
    constexpr double error = 0.15;  // of a flat facet's normal on a curved surface
    const Shape x{3, geometry_.mesh.points(), geometry_.mesh.facet(wing.facet)};
    const Point inward =
        cross(geometry_.mesh.facet_normal(wing.facet), x[wing.corner + 1] - x[wing.corner]);
    return inward.dot(normal) < error * inward.norm();
  }

  /// Its force shows as a pressure on the area of one of the edge's nodes.
  Touch touch_on(const Wing& wing, double s, const Face& face, double length) {
    Touch touch{{trace_on(wing, s), index_}};
    touch.at.trace.spacing = length;
    touch.position = displaced(touch.at.trace);
    touch.origin = mean(touch.at.trace, [&](int node) { return touch_at(node).origin; });
    touch.coasting = mean(touch.at.trace, [&](int node) { return touch_at(node).coasting; });
    touch.faces = {face};
    double weight = 0;
    for (const double place : {0.0, 0.5, 1.0}) {
      const TracePoint trace = trace_on(wing, place);
      for (int k = 0; k < trace.size; ++k) {
        touch.neighbours.push_back(touch_of_.at(trace.nodes[k]));
        weight = std::max(weight, touch_at(trace.nodes[k]).at.weight_against(face.normal));
      }
    }
    sort_unique(touch.neighbours);
    touch.at.sides = {{face.normal, weight}};
    return touch;
  }

  /// The faces round a convex corner of the body are alternatives. One that has sunk in leaves by
  /// the nearest.
  static void offer(Touch touch, std::vector<Touch>& found) {
    constexpr double same_point = 1e-3;  // of the edge
    const Face& face = touch.faces[0];
    const auto rival = std::ranges::find_if(found, [&](const Touch& other) {
      return other.at.zone == touch.at.zone &&
             (other.faces[0].point - face.point).norm() < same_point * touch.at.trace.spacing;
    });
    if (rival == found.end()) {
      found.push_back(std::move(touch));
    } else if (face.penetration(touch.position) < rival->faces[0].penetration(rival->position)) {
      *rival = std::move(touch);
    }
  }

  const ContactGeometry& geometry_;
  const AnySpace& space_;
  int index_;
  const ContactZone& zone_;
  const LevelSet& obstacle_;
  std::map<int, int> touch_of_;  ///< For each node of the zone.
  std::optional<Chords> chords_;
};

}  // namespace vhi::detail
