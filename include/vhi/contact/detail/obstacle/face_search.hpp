#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/surface.hpp"
#include "vhi/contact/detail/obstacle/quadric_fit.hpp"

namespace vhi::detail {

/// Finds the faces of an obstacle that matter to one point of the body.
///
/// A face that carries force is followed for as long as it lasts. Otherwise a point outside gets
/// the nearest face. A point inside gets one that is opposite the body's own surface, even if
/// another is nearer: under a flat punch, the nodes near its rim must go down and not sideways.
class FaceSearch {
 public:
  FaceSearch(const LevelSet& obstacle, const SurfacePoint& point)
      : obstacle_(obstacle),
        point_(point),
        spacing_(point.trace.spacing),
        fit_(obstacle, spacing_) {}

  /// The faces at x, for a point that has come from `from` with the faces `old`. There are none if
  /// the obstacle has no surface within reach.
  std::vector<Face> faces(const Point& x, const Point& from, const std::vector<Face>& old) const {
    if (const auto face = passed_through(x, from)) return {*face};
    const std::optional<Face> known = fit_.known(x);
    if (known &&
        (known->penetration(x) <= 0 || point_.facing(known->normal) > SurfacePoint::least_facing))
      return {*known};
    std::vector<Face> found;
    for (const Face& face : old) {
      if (face.force == 0 && old.size() == 1) continue;
      if (const auto moved = fit_.follow(x, face)) add(*moved, x, found);
    }
    const bool inside = obstacle_.holds(x);
    if (inside) {
      const bool explained = std::ranges::any_of(
          found, [&](const Face& face) { return face.penetration(x) >= -fit_.slack(x); });
      if (!explained) {
        for (const Face& face : way_out(x, from)) add(face, x, found);
      }
      // Where parts overlap, the way out of one may lead into another.
      if (!found.empty()) {
        for (const Face& face : fit_.corner(x, found, true)) add(face, x, found);
      }
      for (const Face& face : old) keep_covered(face, x, found);
    } else {
      const bool touches = std::ranges::any_of(
          found, [&](const Face& face) { return face.penetration(x) >= -touching * spacing_; });
      if (!touches) {
        if (const auto face = nearest(x, old)) add(*face, x, found);
      }
    }
    return found;
  }

 private:
  static constexpr int most_faces = 5;
  static constexpr double straight = 0.99;  ///< A cosine.
  /// In facets: a point this near to a face needs no nearer one.
  static constexpr double touching = 1e-3;
  /// In facets: the step of differences, and of the first probe along a ray.
  static constexpr double probe = 1e-4;
  /// In facets: the samples on a point's path, and on its advance along the normal.
  static constexpr double path_resolution = 0.25;
  static constexpr double sweep_resolution = 1.0 / 64;

  void add(const Face& face, const Point& x, std::vector<Face>& faces) const {
    const auto same = [&](const Face& other) { return other.coincides(face, x, spacing_); };
    if (std::ranges::any_of(faces, same)) return;
    if (count(faces) == most_faces) faces.pop_back();
    faces.push_back(face);
  }

  /// A point that has slid along one face into another needs both, though only the second shows
  /// there.
  void keep_covered(Face face, const Point& x, std::vector<Face>& faces) const {
    constexpr double distinct = 0.02;  // radians: more than a smooth face turns near the end
    const auto replaces = [&](const Face& other) {
      return !face.flat() && (other.normal - face.normal).norm() < distinct;
    };
    if (face.force == 0 || face.provisional || std::ranges::any_of(faces, replaces)) return;
    if (!obstacle_.holds(x - (face.penetration(x) + fit_.slack(x)) * face.normal)) return;
    face.provisional = true;
    add(face, x, faces);
  }

  /// From a point of the surface to the faces nearest to x.
  std::vector<Face> settle(const Point& x, const std::optional<LevelSet::Hit>& hit,
                           bool inside) const {
    const auto first = hit ? fit_.tangent(*hit) : std::nullopt;
    if (!first) return {};
    if (const auto face = fit_.follow(x, *first)) return {*face};
    std::vector<Face> faces = fit_.corner(x, {*first}, inside);
    // A guess that the point lies behind cannot be its nearest face.
    std::erase_if(faces, [&](const Face& face) {
      return !inside && face.provisional && face.penetration(x) > fit_.slack(x);
    });
    return faces;
  }

  std::optional<LevelSet::Hit> along(const Point& x, const Point& normal) const {
    const auto distance = obstacle_.height(x, normal, probe * spacing_, 2 * obstacle_.size);
    if (!distance) return std::nullopt;
    return LevelSet::Hit{x + *distance * normal, normal};
  }

  std::optional<Face> nearest(const Point& x, const std::vector<Face>& old) const {
    std::optional<LevelSet::Hit> hit = obstacle_.descend(x, probe * spacing_);
    // A crooked descent may end on a side that x cannot see.
    const Point way = hit ? hit->point - x : Point(0, 0, 0);
    if (hit && way.dot(hit->inward) < straight * way.norm()) {
      const auto seen =
          obstacle_.entry(x, hit->point + fit_.slack(x) * hit->inward, way.norm() / 16);
      if (seen) hit = seen;
    }
    std::vector<Face> faces = settle(x, hit, false);
    for (const Side& side : point_.sides) {
      if (!faces.empty() && !faces[0].provisional) break;
      const std::vector<Face> others = settle(x, along(x, side.normal), false);
      if (!others.empty()) faces = others;
    }
    if (!faces.empty()) return faces[0];
    return old.empty() ? std::nullopt : fit_.follow(x, old[0]);
  }

  std::vector<Face> way_out(const Point& x, const Point& from) const {
    std::vector<Face> best;
    const auto rank = [&](const std::vector<Face>& faces) {
      const bool opposite = point_.facing(faces[0].normal) > SurfacePoint::least_facing;
      return std::pair(!opposite, faces[0].penetration(x));
    };
    const auto offer = [&](const std::optional<LevelSet::Hit>& hit) {
      const std::vector<Face> faces = settle(x, hit, true);
      if (!faces.empty() && (best.empty() || rank(faces) < rank(best))) best = faces;
    };
    for (const Side& side : point_.sides) offer(along(x, side.normal));
    if (!best.empty() && !rank(best).first && best[0].penetration(x) < spacing_) return best;
    offer(obstacle_.entry(from, x, path_resolution * spacing_));
    offer(obstacle_.descend(x, probe * spacing_));
    return best;
  }

  /// The face of a thin part that the point has left behind: one that it has hit head-on, or one
  /// that the surface has swept over as it advanced, and that is now in the body.
  std::optional<Face> passed_through(const Point& x, const Point& from) const {
    for (const Side& side : point_.sides) {
      const double advance = side.normal.dot(x - from);
      if (advance <= fit_.slack(x)) continue;
      Point start = x - (advance + touching * spacing_) * side.normal;
      // A compliant obstacle lets the point start inside it.
      if (obstacle_.holds(start)) {
        const auto depth = obstacle_.height(start, side.normal, probe * spacing_, spacing_);
        if (depth) start += (*depth - touching * spacing_) * side.normal;
      }
      const auto face = hit_head_on(obstacle_.crossing(start, x, sweep_resolution * spacing_));
      if (face) return face;
    }
    return hit_head_on(obstacle_.crossing(from, x, path_resolution * spacing_));
  }

  std::optional<Face> hit_head_on(const std::optional<LevelSet::Hit>& hit) const {
    constexpr double head_on = 0.5;
    std::optional<Face> face = hit ? fit_.tangent(*hit) : std::nullopt;
    if (!face || face->normal.dot(hit->inward) < head_on || point_.facing(face->normal) < head_on)
      return std::nullopt;
    face->provisional = true;
    return face;
  }

  const LevelSet& obstacle_;
  const SurfacePoint& point_;
  double spacing_;
  QuadricFit fit_;
};

/// How deep a point of the boundary is in the obstacle, or minus its distance.
inline double depth_at(const LevelSet& obstacle, const Point& x, const Point& normal,
                       double spacing) {
  const SurfacePoint point{{.spacing = spacing}, 0, {{normal, 1}}};
  const std::vector<Face> faces = FaceSearch(obstacle, point).faces(x, x, {});
  return faces.empty() ? -obstacle.size : faces[0].penetration(x);
}

/// The barycentric coordinates of the point of a facet that reaches furthest into the obstacle: the
/// best of a grid, improved by a pattern search.
inline std::array<double, 3> deepest_point(const LevelSet& obstacle,
                                           const std::array<Point, 3>& corners) {
  constexpr int divisions = 4;
  constexpr int halvings = 10;
  const bool line = obstacle.dimension == 2;
  std::array<double, 3> best{1, 0, 0};
  double least = infinity;
  const auto offer = [&](double b, double c) {
    if (b < 0 || c < 0 || b + c > 1 || (line && c != 0)) return false;
    const double value =
        obstacle(corners[0] + b * (corners[1] - corners[0]) + c * (corners[2] - corners[0]));
    if (!(value < least)) return false;
    least = value;
    best = {1 - b - c, b, c};
    return true;
  };
  for (int i = 0; i <= divisions; ++i) {
    for (int j = 0; i + j <= divisions; ++j) offer(1.0 * i / divisions, 1.0 * j / divisions);
  }
  constexpr std::array<std::array<double, 2>, 6> ways{
      {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, -1}, {-1, 1}}};
  for (int k = 1; k <= halvings; ++k) {
    const double step = std::ldexp(1.0 / divisions, -k);
    for (const auto& [b, c] : ways) offer(best[1] + step * b, best[2] + step * c);
  }
  return best;
}

}  // namespace vhi::detail
