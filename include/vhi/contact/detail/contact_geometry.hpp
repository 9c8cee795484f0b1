#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/obstacle/face_search.hpp"
#include "vhi/contact/detail/obstacle/midside_correction.hpp"
#include "vhi/contact/detail/stage.hpp"
#include "vhi/core/detail/vectors.hpp"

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
        Point::Zero();  ///< In time, the displacement at which its slip has no velocity.
  };

  ContactGeometry(const AnySpace& space, const std::vector<ContactZone>& all_zones,
                  const Prescribed& prescribed, const Stage& stage)
      : zones(all_zones),
        mesh(space.mesh()),
        dimension(mesh.dimension()),
        time(stage.time),
        obstacles_(zones.size()) {
    if (zones.empty()) return;
    extent = extent_of(mesh);
    for (int z = 0; z < count(zones); ++z) {
      if (zones[z].contact.obstacle) obstacles_[z].emplace(zones[z], time, dimension, extent);
    }
    const Point drift = has_obstacle() ? common_drift(prescribed, stage) : Point(0, 0, 0);
    std::vector<SurfacePoint> points = surface_points(space, zones);
    for (SurfacePoint& point : points) {
      if (obstacle(point.zone) != nullptr) align(*obstacle(point.zone), point.trace);
    }
    for (int z = 0; z < count(zones); ++z) {
      if (obstacle(z) != nullptr)
        MidsideCorrection(mesh, *obstacle(z))
            .level(std::ranges::equal_range(points, z, {}, &SurfacePoint::zone));
    }
    for (SurfacePoint& point : points)
      begin(touches.emplace_back(Touch{std::move(point)}), prescribed, stage, drift);
    for (int z = 0; z < count(zones); ++z) check_sign(z);
  }

  bool has_obstacle() const {
    return std::ranges::any_of(zones,
                               [](const ContactZone& zone) { return !!zone.contact.obstacle; });
  }
  /// Null for a zone that has none.
  const LevelSet* obstacle(int zone) const {
    const std::optional<LevelSet>& level = obstacles_[zone];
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

  /// Whether the problem rests on a guess, so that its solution cannot be the last.
  bool provisional() const {
    for (const Touch& touch : touches) {
      for (const Face& face : touch.faces) {
        if (face.imposed && face.provisional) return true;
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
    for (int k = 0; k < count(touches); ++k) {
      if (touches[k].at.trace.size == 1 && touches[k].faces[0].imposed)
        by_node.emplace_back(touches[k].at.trace.nodes[0], k);
    }
    std::sort(by_node.begin(), by_node.end());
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

  /// What linearising again has changed.
  struct Change {
    bool any = false;
    double turn = 0;   ///< The greatest change of a normal that carried force.
    double depth = 0;  ///< The greatest change of a penetration that matters.
  };

  /// Finds the faces anew at the displacement u. Each face's `force` must be that at u.
  Change relinearise(const Vector& u) {
    Change change;
    for (Touch& touch : touches) {
      if (obstacle(touch.at.zone) == nullptr) continue;
      const Point from = std::exchange(
          touch.position, touch.at.trace.position + touch.at.trace.value(u, dimension));
      const std::vector<Face> old = touch.faces;
      search(touch, from, old);
      compare(touch, old, change);
    }
    return change;
  }

  const std::vector<ContactZone>& zones;
  const Mesh& mesh;
  int dimension;
  double time;
  double extent = 0;
  std::vector<Touch> touches;

 private:
  /// A point that keeps changing its face sits at a sharp edge. It then keeps out of all faces.
  static constexpr int most_switches = 2;
  /// In facets: a provisional face counts only from this near.
  static constexpr double touching = 1e-3;
  /// Normals whose cosine is above this belong to one face from one pass to the next.
  static constexpr double same_face = 0.9;

  /// The translation that all prescribed displacements have in common in this step. The body
  /// follows it, so the first linearisation does too.
  Point common_drift(const Prescribed& prescribed, const Stage& stage) const {
    const Lists& cells_at = topology_of(mesh).cells_at;
    Point drift = Point::Zero();
    for (int a = 0; a < dimension; ++a) {
      double low = infinity;
      double high = -infinity;
      for (int node = 0; node < mesh.node_count(); ++node) {
        const int i = node * dimension + a;
        if (prescribed.fixed[i] == 0 || cells_at[node].empty()) continue;
        const double change =
            prescribed.values[i] - (stage.previous.size() > 0 ? stage.previous[i] : 0);
        low = std::min(low, change);
        high = std::max(high, change);
      }
      if (low <= high) drift[a] = std::clamp(0.0, low, high);
    }
    return drift;
  }

  /// A point that was moved off its chord acts on the body where it was. Moved along the obstacle's
  /// normal, it exerts no false couple, which would spin a ring on a frictionless shaft.
  static void align(const LevelSet& level, TracePoint& trace) {
    constexpr double parallel = 0.99;
    constexpr double step = 1e-4;  // of a facet
    if (trace.off_chord.norm() == 0) return;
    const Point on_chord = trace.position - trace.off_chord;
    const Point slope = level.gradient(on_chord, step * trace.spacing);
    const double along = slope.dot(trace.off_chord);
    if (!(std::abs(along) > parallel * slope.norm() * trace.off_chord.norm())) return;
    trace.off_chord = along / slope.dot(slope) * slope;
    trace.position = on_chord + trace.off_chord;
  }

  void begin(Touch& touch, const Prescribed& prescribed, const Stage& stage, const Point& drift) {
    const TracePoint& trace = touch.at.trace;
    const bool first = stage.previous.size() == 0;
    const Point before = first ? Point(0, 0, 0) : trace.value(stage.previous, dimension);
    touch.origin = before;
    touch.position = trace.position;
    if (stage.timed()) touch.coasting = trace.value(stage.anchor, dimension);
    const LevelSet* level = obstacle(touch.at.zone);
    if (level == nullptr) {
      touch.faces = {Face{touch.at.sides[0].normal, trace.position}};
      return;
    }
    const Pose earlier =
        first ? level->pose.at_rest() : Pose::at(zones[touch.at.zone], stage.previous_time);
    touch.origin += level->pose.carry(trace.position + before, earlier);
    if (stage.timed())
      touch.coasting +=
          stage.span * Pose::velocity(zones[touch.at.zone], trace.position + before, time,
                                      stage.settling ? stage.span : -stage.span);
    Point guess = before + drift;
    for (int a = 0; a < dimension && trace.size == 1; ++a) {
      const int i = trace.nodes[0] * dimension + a;
      if (prescribed.fixed[i] != 0) guess[a] = prescribed.values[i];
    }
    touch.position += guess;
    // An obstacle that is first placed by its motion has come from nowhere in particular.
    const bool spun = std::abs(level->pose.angle - earlier.angle) > std::numbers::pi / 4;
    search(touch, spun ? touch.position : trace.position + touch.origin, {});
  }

  void search(Touch& touch, const Point& from, const std::vector<Face>& old) const {
    const LevelSet& level = *obstacle(touch.at.zone);
    const Point& x = touch.position;
    const double value = level.checked(x);
    touch.faces = FaceSearch(level, touch.at).faces(x, from, old);
    if (touch.faces.empty()) {
      if (value <= 0)
        fail("the obstacle of \"", zones[touch.at.zone].name, "\" has no surface near ",
             describe(x), ", which lies inside it; its function must be positive outside");
      const Point& normal = touch.at.sides[0].normal;
      touch.faces = {Face{.normal = normal, .point = x + extent * normal, .imposed = false}};
      return;
    }
    for (Face& face : touch.faces) {
      const auto earlier = std::ranges::max_element(
          old, {}, [&](const Face& other) { return other.normal.dot(face.normal); });
      if (earlier != old.end() && earlier->normal.dot(face.normal) > same_face) {
        face.force = earlier->force;
        if (!face.provisional && !earlier->provisional && face.equals(*earlier, x)) face = *earlier;
      }
      face.imposed = must_impose(touch, face);
    }
  }

  /// A face beside or behind the surface, such as the flank of a punch, would catch a node that
  /// ought to slide under it. It is left out for as long as its law asks for no force.
  bool must_impose(const Touch& touch, const Face& face) const {
    if (face.provisional)
      return face.penetration(touch.position) > -touch.at.trace.spacing * touching;
    if (touch.at.facing(face.normal) > SurfacePoint::least_facing) return true;
    if (touch.switches >= most_switches || face.force != 0) return true;
    const ScalarLaw law = zones[touch.at.zone].normal_law(touch.at.trace.position, time);
    const double z = face.penetration(touch.position) - 4 * face.blur;
    const auto [low, high] = law.subdifferential(z);
    return std::isinf(law.value(z)) || low > 0 || high < 0;
  }

  void compare(Touch& touch, const std::vector<Face>& old, Change& change) const {
    const Point& x = touch.position;
    change.any = change.any || old.size() != touch.faces.size();
    for (int k = 0; k < count(touch.faces); ++k) {
      const Face& now = touch.faces[k];
      const Face& was = old[std::min(k, count(old) - 1)];
      if (now.imposed == was.imposed && now.equals(was, x)) continue;
      change.any = true;
      if (was.force != 0) change.turn = std::max(change.turn, (now.normal - was.normal).norm());
      if (was.force != 0 || (now.imposed && now.penetration(x) > 0))
        change.depth = std::max(
            change.depth, std::abs(now.penetration(x) - (was.imposed ? was.penetration(x) : 0)));
    }
    for (const Face& was : old) {
      const auto lasts = [&](const Face& now) { return now.normal.dot(was.normal) > same_face; };
      if (was.force != 0 && std::ranges::none_of(touch.faces, lasts)) ++touch.switches;
    }
  }

  /// With the sign reversed, the body lies in the obstacle and its surface looks out of it.
  void check_sign(int zone) const {
    const LevelSet* level = obstacle(zone);
    if (level == nullptr) return;
    int ahead = 0;
    int buried = 0;
    int points = 0;
    for (const Touch& touch : touches) {
      if (touch.at.zone != zone) continue;
      ++points;
      const Face& face = touch.faces[0];
      const double facing = touch.at.facing(face.normal);
      const bool reaches = face.penetration(touch.position) > -touch.at.trace.spacing;
      if (facing < -SurfacePoint::least_facing && reaches) ++buried;
      if (facing > SurfacePoint::least_facing &&
          face.penetration(touch.position) < touch.at.trace.spacing && reaches)
        ++ahead;
    }
    // A thin body may lie on the obstacle with its far side in the zone, and is then outside it.
    const auto sunk = [&](const Touch& touch) {
      constexpr double inward = 0.1;
      return touch.at.zone == zone &&
             level->holds(touch.position -
                          inward * touch.at.trace.spacing * touch.at.sides[0].normal);
    };
    const auto inside = std::ranges::count_if(touches, sunk);
    require(buried <= ahead || inside == 0 || (ahead > 0 && 2 * inside < points),
            "the body lies inside the obstacle of \"", zones[zone].name,
            "\", and its surface faces out of it. The obstacle's function must be positive outside "
            "the obstacle, where the body is: reverse its sign");
  }

  std::vector<std::optional<LevelSet>> obstacles_;
};

}  // namespace vhi::detail
