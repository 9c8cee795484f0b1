#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/face.hpp"
#include "vhi/contact/detail/geometry/surface.hpp"
#include "vhi/contact/detail/obstacle/level_set.hpp"
#include "vhi/contact/detail/stage.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/mesh/detail/short_sort.hpp"

namespace vhi::detail {

/// The linearised contact of one load step: for each point of each zone, the planes that stand for
/// what it may touch. It knows the geometry, and nothing of sites or solvers.
class ContactGeometry {
 public:
  struct Touch {
    SurfacePoint at;
    Point position = Point::Zero();  ///< Where the faces were found.
    Point origin = Point::Zero();    ///< The displacement at which it would not have slipped.
    std::vector<Face> faces{};       ///< At least one.
    int switches = 0;                ///< How often it has lost a face that carried force.
    Point coasting =
        Point::Zero();      ///< In time, the displacement at which its slip has no velocity.
    bool shielded = false;  ///< One of its faces was.
    /// Only at a corner of the obstacle: the points of the body's edge that it meets. The face's
    /// first axis then runs along the obstacle's edge.
    std::vector<int> neighbours{};

    bool is_corner() const { return !neighbours.empty(); }
  };

  /// `ObstacleLinearisation` gives it its points.
  ContactGeometry(const AnySpace& of, const std::vector<ContactZone>& all_zones, const Stage& at)
      : space(of),
        zones(all_zones),
        stage(at),
        mesh(space.mesh()),
        dimension(mesh.dimension()),
        time(stage.time),
        obstacles(zones.size()) {
    if (!zones.empty()) extent = extent_of(mesh);
  }

  /// Without an obstacle, the point meets a wall of its own shape.
  Touch& add_touch(SurfacePoint point) {
    Touch& touch = touches.emplace_back(Touch{std::move(point)});
    ++lasting_touches;
    const TracePoint& trace = touch.at.trace;
    touch.position = trace.position;
    if (stage.previous.size() > 0) touch.origin = trace.value(stage.previous, dimension);
    if (stage.timed()) touch.coasting = trace.value(stage.anchor, dimension);
    if (obstacle(touch.at.zone) == nullptr)
      touch.faces = {Face{touch.at.sides[0].normal, trace.position}};
    return touch;
  }

  bool has_obstacle() const {
    return std::ranges::any_of(obstacles, [](const auto& level) { return level.has_value(); });
  }
  /// Null for a zone that has none.
  const LevelSet* obstacle(int zone) const {
    const std::optional<LevelSet>& level = obstacles[zone];
    return level ? &*level : nullptr;
  }

  /// Whether a face that is imposed is curved, so that one solve will not be the last.
  bool curved() const {
    for (const Touch& touch : touches) {
      for (const Face& face : touch.faces) {
        if (face.imposed && !face.flat()) return true;
      }
    }
    return false;
  }

  /// Whether a guess carries force, so that the last solve cannot stand.
  bool provisional() const {
    for (const Touch& touch : touches) {
      for (const Face& face : touch.faces) {
        if (face.force != 0 && face.provisional) return true;
      }
    }
    return false;
  }

  /// Whether a zone has an obstacle that is more than one plane to its points.
  bool curved_or_cornered(int zone) const {
    const Face* first = nullptr;
    for (const Touch& touch : touches) {
      if (touch.at.zone != zone || obstacle(zone) == nullptr) continue;
      for (const Face& face : touch.faces) {
        if (first == nullptr) first = &face;
        if (!face.flat() || !face.coincides(*first, touch.position, touch.at.trace.spacing))
          return true;
      }
    }
    return false;
  }

  /// The ordered pairs of points at which two zones put one constraint on one node.
  std::vector<std::pair<int, int>> twins() const {
    std::vector<std::pair<int, int>> pairs;
    if (zones.size() < 2) return pairs;
    std::vector<std::pair<int, int>> by_node;
    for (int k = 0; k < lasting_touches; ++k) {
      if (touches[k].at.trace.size == 1 && touches[k].faces[0].imposed)
        by_node.emplace_back(touches[k].at.trace.nodes[0], k);
    }
    short_sort(by_node);
    for (int i = 0; i < count(by_node); ++i) {
      const Touch& a = touches[by_node[i].second];
      for (int j = i + 1; j < count(by_node) && by_node[j].first == by_node[i].first; ++j) {
        if (!a.faces[0].coincides(touches[by_node[j].second].faces[0], a.position,
                                  a.at.trace.spacing))
          continue;
        pairs.emplace_back(by_node[i].second, by_node[j].second);
        pairs.emplace_back(by_node[j].second, by_node[i].second);
      }
    }
    return pairs;
  }

  /// For each zone, the first of those that continue each other.
  std::vector<int> families() const {
    DisjointSets sets(count(zones));
    for (const auto& [k, twin] : twins()) sets.join(touches[k].at.zone, touches[twin].at.zone);
    std::vector<int> first(zones.size());
    for (int zone = 0; zone < count(zones); ++zone) first[zone] = sets.root(zone);
    return first;
  }

  const AnySpace& space;
  const std::vector<ContactZone>& zones;
  const Stage& stage;
  const Mesh& mesh;
  int dimension;
  double time;
  double extent = 0;
  std::vector<Touch> touches;
  int lasting_touches = 0;  ///< Those of the nodes and Gauss points. The corners' follow.
  std::vector<std::optional<LevelSet>> obstacles;  ///< For each zone.
};

}  // namespace vhi::detail
