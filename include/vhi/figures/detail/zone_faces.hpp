#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <unordered_map>
#include <utility>
#include <vector>

#include "vhi/contact/conditions.hpp"
#include "vhi/detail/lists.hpp"
#include "vhi/mesh/mesh.hpp"

namespace vhi::detail {

/// A part of a 3D contact zone that one map can show: a smooth surface, or plane ones that face the
/// same way.
struct ZoneFace {
  /// The results round each facet, with the facet's own normal and a share of its area.
  std::vector<std::vector<ContactPoint>> facets{};
  Point area_vector = Point(0, 0, 0);
  double area = 0;
  double load = 0;  ///< Without its sign.

  bool is_flat() const { return area_vector.norm() > 0.99 * area; }

  void add(const ZoneFace& other) {
    facets.insert(facets.end(), other.facets.begin(), other.facets.end());
    area_vector += other.area_vector;
    area += other.area;
    load += other.load;
  }
};

/// Finds the facets whose corners all have a point of a zone, and sorts them into faces.
class FaceFinder {
 public:
  /// The points lie at nodes, and must outlive it.
  FaceFinder(const Mesh& mesh, const std::vector<ContactPoint>& points) : mesh_(mesh) {
    for (const ContactPoint& point : points) {
      at_node_.emplace(point.node, &point);
      if (point.node >= mesh.node_count() && edges_.empty()) edges_ = mesh.edges();
    }
    for (int f = 0; f < mesh.boundary_facet_count(); ++f) {
      if (std::ranges::all_of(mesh.facet(f), [&](int i) { return at_node_.contains(i); }))
        facets_.push_back(f);
    }
  }

  /// Those that carry load, the greatest first. If none does, the largest alone.
  std::vector<ZoneFace> faces() const {
    constexpr double negligible = 1e-6;
    constexpr double alike = 0.99;  // the cosine between planes that face the same way
    std::vector<ZoneFace> merged;
    for (auto& [root, part] : smooth_parts()) {
      const ZoneFace& own = part;
      const auto twin = std::ranges::find_if(merged, [&](const ZoneFace& face) {
        return own.is_flat() &&
               face.area_vector.dot(own.area_vector) > alike * face.area * own.area;
      });
      twin == merged.end() ? merged.push_back(std::move(part)) : twin->add(part);
    }
    std::ranges::sort(merged, std::greater(),
                      [](const ZoneFace& face) { return std::pair(face.load, face.area); });
    while (merged.size() > 1 && merged.back().load <= negligible * merged[0].load)
      merged.pop_back();
    return merged;
  }

 private:
  std::map<int, ZoneFace> smooth_parts() const {
    constexpr double smooth = 0.75;  // the cosine between facets of one surface
    DisjointSets sets(count(facets_));
    std::unordered_map<int, std::vector<int>> facets_at;
    for (int k = 0; k < count(facets_); ++k) {
      for (const int node : mesh_.facet(facets_[k])) {
        for (const int other : facets_at[node]) {
          if (mesh_.facet_normal(facets_[k]).dot(mesh_.facet_normal(facets_[other])) > smooth)
            sets.join(k, other);
        }
        facets_at[node].push_back(k);
      }
    }
    std::map<int, ZoneFace> parts;
    for (int k = 0; k < count(facets_); ++k) parts[sets.root(k)].add(face_of(facets_[k]));
    return parts;
  }

  /// With the middles of its edges at order 2.
  std::vector<int> ring_of(int facet) const {
    const auto corners = mesh_.facet(facet);
    std::vector<int> ring;
    for (int k = 0; k < count(corners); ++k) {
      ring.push_back(corners[k]);
      const int next = corners[(k + 1) % count(corners)];
      const std::array edge{std::min(corners[k], next), std::max(corners[k], next)};
      const int middle = mesh_.node_count() +
                         static_cast<int>(std::ranges::lower_bound(edges_, edge) - edges_.begin());
      if (at_node_.contains(middle)) ring.push_back(middle);
    }
    return ring;
  }

  ZoneFace face_of(int facet) const {
    constexpr double grazing = 0.2;  // the cosine below which a point belongs to another face
    const Point normal = mesh_.facet_normal(facet);
    const double area = mesh_.facet_measure(facet);
    const std::vector<int> ring = ring_of(facet);
    ZoneFace face{{{}}, area * normal, area};
    for (const int node : ring) {
      const auto [first, last] = at_node_.equal_range(node);
      ContactPoint point = *std::max_element(first, last, [&](const auto& a, const auto& b) {
                              return a.second->normal.dot(normal) < b.second->normal.dot(normal);
                            })->second;
      if (point.normal.dot(normal) < grazing) point = {.position = point.position};
      point.normal = normal;
      point.weight = area / count(ring);
      face.load += point.force().norm();
      face.facets[0].push_back(point);
    }
    return face;
  }

  const Mesh& mesh_;
  std::unordered_multimap<int, const ContactPoint*> at_node_;
  std::vector<std::array<int, 2>> edges_;  ///< Empty at order 1.
  std::vector<int> facets_;
};

}  // namespace vhi::detail
