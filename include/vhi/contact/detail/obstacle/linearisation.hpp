#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/obstacle/contact_geometry.hpp"
#include "vhi/contact/detail/obstacle/face_search.hpp"
#include "vhi/contact/detail/obstacle/midside_correction.hpp"
#include "vhi/mesh/detail/chords.hpp"

namespace vhi::detail {

/// What linearising again has changed.
struct GeometryChange {
  bool any = false;
  double turn = 0;   ///< The greatest change of a normal that carried force.
  double depth = 0;  ///< The greatest change of a penetration that matters.
};

/// Replaces the obstacles of a geometry by planes, at each point of their zones.
class ObstacleLinearisation {
 public:
  explicit ObstacleLinearisation(ContactGeometry& geometry)
      : geometry_(geometry),
        zones_(geometry.zones),
        stage_(geometry.stage),
        dimension_(geometry.dimension) {}

  /// Gives the geometry its obstacles and all its points, with their faces at the step's start.
  void linearise(const Prescribed& prescribed) {
    const Mesh& mesh = geometry_.mesh;
    for (int z = 0; z < count(zones_); ++z) {
      if (zones_[z].contact.obstacle)
        geometry_.obstacles[z].emplace(zones_[z], stage_.time, dimension_, geometry_.extent);
    }
    const Point drift = geometry_.has_obstacle() ? common_drift(prescribed) : Point(0, 0, 0);
    std::vector<std::optional<Chords>> chords(zones_.size());
    const auto off_chord = [&](int z, int facet, const std::array<double, 4>& shapes) {
      std::optional<Chords>& own = chords[z];
      if (!own) own.emplace(mesh, zones_[z].contact.corner_angle);
      return own->offset(facet, shapes, is_bent(geometry_.space));
    };
    std::vector<SurfacePoint> points = surface_points(geometry_.space, zones_, off_chord);
    for (SurfacePoint& point : points) {
      if (obstacle(point.zone) != nullptr) align(*obstacle(point.zone), point.trace);
    }
    for (int z = 0; z < count(zones_); ++z) {
      if (obstacle(z) != nullptr)
        MidsideCorrection(mesh, *obstacle(z))
            .level(std::ranges::equal_range(points, z, {}, &SurfacePoint::zone));
    }
    for (SurfacePoint& point : points) {
      Touch& touch = geometry_.add_touch(std::move(point));
      if (obstacle(touch.at.zone) != nullptr) begin(touch, prescribed, drift);
    }
    for (int z = 0; z < count(zones_); ++z) check_sign(z);
  }

  /// Finds the faces anew at the displacement u. Each face's `force` must be that at u.
  GeometryChange relinearise(const Vector& u) {
    GeometryChange change;
    for (Touch& touch : geometry_.touches) {
      if (obstacle(touch.at.zone) == nullptr || touch.is_corner()) continue;
      const Point from = std::exchange(
          touch.position, touch.at.trace.position + touch.at.trace.value(u, dimension_));
      const std::vector<Face> old = touch.faces;
      search(touch, from, old);
      compare(touch, old, change);
    }
    return change;
  }

 private:
  using Touch = ContactGeometry::Touch;

  const LevelSet* obstacle(int zone) const { return geometry_.obstacle(zone); }

  /// A point that keeps changing its face sits at a sharp edge. It then keeps out of all faces.
  static constexpr int most_switches = 2;
  /// In facets: a provisional face counts only from this near.
  static constexpr double touching = 1e-3;
  /// Normals whose cosine is above this belong to one face from one pass to the next.
  static constexpr double same_face = 0.9;

  /// The translation that all prescribed displacements have in common in this step. The body
  /// follows it, so the first linearisation does too.
  Point common_drift(const Prescribed& prescribed) const {
    const Lists& cells_at = topology_of(geometry_.mesh).cells_at;
    Point drift = Point::Zero();
    for (int a = 0; a < dimension_; ++a) {
      double low = infinity;
      double high = -infinity;
      for (int node = 0; node < geometry_.mesh.node_count(); ++node) {
        const int i = node * dimension_ + a;
        if (prescribed.fixed[i] == 0 || cells_at[node].empty()) continue;
        const double change =
            prescribed.values[i] - (stage_.previous.size() > 0 ? stage_.previous[i] : 0);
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

  /// The first faces of a point with an obstacle.
  void begin(Touch& touch, const Prescribed& prescribed, const Point& drift) const {
    const TracePoint& trace = touch.at.trace;
    const bool first = stage_.previous.size() == 0;
    const Point before = touch.origin;
    const LevelSet* level = obstacle(touch.at.zone);
    const Pose earlier =
        first ? level->pose.at_rest() : Pose::at(zones_[touch.at.zone], stage_.previous_time);
    touch.origin += level->pose.carry(trace.position + before, earlier);
    if (stage_.timed())
      touch.coasting +=
          stage_.span * Pose::velocity(zones_[touch.at.zone], trace.position + before, stage_.time,
                                       stage_.settling ? stage_.span : -stage_.span);
    Point guess = before + drift;
    for (int a = 0; a < dimension_ && trace.size == 1; ++a) {
      const int i = trace.nodes[0] * dimension_ + a;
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
        fail("the obstacle of \"", zones_[touch.at.zone].name, "\" has no surface near ",
             describe(x), ", which lies inside it; its function must be positive outside");
      const Point& normal = touch.at.sides[0].normal;
      touch.faces = {
          Face{.normal = normal, .point = x + geometry_.extent * normal, .imposed = false}};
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
    const ScalarLaw law = zones_[touch.at.zone].normal_law(touch.at.trace.position, stage_.time);
    const double z = face.penetration(touch.position) - 4 * face.blur;
    const auto [low, high] = law.subdifferential(z);
    return std::isinf(law.value(z)) || low > 0 || high < 0;
  }

  void compare(Touch& touch, const std::vector<Face>& old, GeometryChange& change) const {
    const Point& x = touch.position;
    change.any = change.any || old.size() != touch.faces.size();
    for (int k = 0; k < count(touch.faces); ++k) {
      const Face& now = touch.faces[k];
      const Face& was = old[std::min(k, count(old) - 1)];
      // One that only measures a distance need not be found to the last digit.
      const bool same =
          now.imposed ? now.equals(was, x) : now.coincides(was, x, touch.at.trace.spacing);
      if (now.imposed == was.imposed && same) continue;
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
    for (const Touch& touch : geometry_.touches) {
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
    const auto inside = std::ranges::count_if(geometry_.touches, sunk);
    require(buried <= ahead || inside == 0 || (ahead > 0 && 2 * inside < points),
            "the body lies inside the obstacle of \"", zones_[zone].name,
            "\", and its surface faces out of it. The obstacle's function must be positive outside "
            "the obstacle, where the body is: reverse its sign");
  }

  ContactGeometry& geometry_;
  const std::vector<ContactZone>& zones_;
  const Stage& stage_;
  int dimension_;
};

}  // namespace vhi::detail
