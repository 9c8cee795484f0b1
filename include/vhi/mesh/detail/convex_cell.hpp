#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/detail/lists.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi::detail {

/// A convex polyhedron with three faces at each corner, which planes cut down from a box.
class ConvexCell {
 public:
  struct Corner {
    Point at;
    std::array<int, 3> planes;  ///< Their labels, counter-clockwise as seen from outside.
  };

  /// The box's sides have the labels -1 to -6.
  void reset(const Point& size) {
    corners.clear();
    for (int code = 0; code < 8; ++code) {
      Corner& corner = corners.emplace_back();
      bool right_handed = true;
      for (int a = 0; a < 3; ++a) {
        const int upper = code >> a & 1;
        corner.at[a] = upper * size[a];
        corner.planes[a] = -1 - 2 * a - upper;
        right_handed = right_handed == (upper == 1);
      }
      if (!right_handed) std::swap(corner.planes[0], corner.planes[1]);
    }
  }

  /// Keeps the part where normal·(x − point) ≤ 0.
  void cut(const Point& point, const Point& normal, int label) {
    const auto height = [&](const Corner& corner) { return normal.dot(corner.at - point); };
    const int kept =
        static_cast<int>(std::partition(corners.begin(), corners.end(),
                                        [&](const Corner& corner) { return height(corner) <= 0; }) -
                         corners.begin());
    const int before = count(corners);
    for (int lost = kept; lost < before; ++lost) {
      for (int k = 0; k < 3; ++k) {
        const int first = corners[lost].planes[k];
        const int second = corners[lost].planes[(k + 1) % 3];
        const int other = find(second, first, kept);
        if (other < 0) continue;
        const double share =
            height(corners[other]) / (height(corners[other]) - height(corners[lost]));
        corners.push_back({corners[other].at + share * (corners[lost].at - corners[other].at),
                           {first, second, label}});
      }
    }
    corners.erase(corners.begin() + kept, corners.begin() + before);
  }

  /// The corners round each face. Returns false if rounding has torn the cell.
  bool list_faces(Lists& faces) const {
    faces = {};
    std::vector<int> done;
    std::vector<int> ring;
    for (int start = 0; start < count(corners); ++start) {
      for (const int plane : corners[start].planes) {
        if (std::ranges::count(done, plane) > 0) continue;
        done.push_back(plane);
        ring.clear();
        for (int at = start; ring.empty() || at != start;) {
          if (at < 0 || ring.size() == corners.size()) return false;
          ring.push_back(at);
          const auto& planes = corners[at].planes;
          at = find(plane, planes[(std::ranges::find(planes, plane) - planes.begin() + 2) % 3],
                    count(corners));
        }
        faces.add(ring);
      }
    }
    return true;
  }

  Point centroid(const Lists& faces) const {
    const Point& origin = corners[0].at;
    Point moment = Point::Zero();
    double total = 0;
    for (int f = 0; f < faces.size(); ++f) {
      const auto from_origin = [&](int k) { return corners[faces[f][k]].at - origin; };
      for (int k = 2; k < count(faces[f]); ++k) {
        const double volume =
            std::abs(cross(from_origin(0), from_origin(k - 1)).dot(from_origin(k)));
        moment += volume / 4 * (from_origin(0) + from_origin(k - 1) + from_origin(k));
        total += volume;
      }
    }
    return origin + moment / total;
  }

  std::vector<Corner> corners;

 private:
  /// Among the first `size` corners, the one at which `second` follows `first`; or -1.
  int find(int first, int second, int size) const {
    for (int i = 0; i < size; ++i) {
      for (int k = 0; k < 3; ++k) {
        if (corners[i].planes[k] == first && corners[i].planes[(k + 1) % 3] == second) return i;
      }
    }
    return -1;
  }
};

}  // namespace vhi::detail
