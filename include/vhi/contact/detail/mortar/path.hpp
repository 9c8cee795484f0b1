#pragma once

#include <algorithm>
#include <cmath>

#include "vhi/contact/detail/geometry/facet_tree.hpp"
#include "vhi/contact/detail/mortar/surfaces.hpp"

namespace vhi::detail {

/// The displacements between two.
struct Path {
  const Vector& from;
  const Vector& to;

  Point move(int node, int d) const { return at(node, d, 1) - at(node, d, 0); }
  Point at(int node, int d, double share) const {
    Point value = Point::Zero();
    for (int a = 0; a < d; ++a)
      value[a] = (1 - share) * from[node * d + a] + share * to[node * d + a];
    return value;
  }
};

/// Finds the facets of a zone that a node may come near on a path.
class SweptSearch {
 public:
  SweptSearch(const Surfaces& surfaces, const Path& path)
      : surfaces_(surfaces),
        path_(path),
        d_(surfaces.space->mesh().dimension()),
        tree_(surfaces.space->mesh(), path.to) {
    for (const Surfaces::NodeSide& side : surfaces.sides) moves_.add(path.move(side.node, d_));
  }

  /// Visits those within a distance of a node's side, and some others. It follows the node back
  /// from the path's end, relative to the middle of all motions.
  void near(int side, double distance, FunctionRef<void(int tile)> visit) const {
    const int node = surfaces_.sides[side].node;
    const Point way = path_.move(node, d_) - (moves_.low + moves_.high) / 2;
    const double length = way.norm();
    const FacetTree::Line line{surfaces_.sides[side].place + path_.at(node, d_, 1),
                               length > 0 ? way / -length : Point(1, 0, 0), 0, length};
    tree_.near(line, moves_.diagonal() / 2 + distance, [&](int f) {
      if (surfaces_.tile_of[f] >= 0) visit(surfaces_.tile_of[f]);
    });
  }

 private:
  const Surfaces& surfaces_;
  const Path& path_;
  int d_;
  FacetTree tree_;
  Bounds moves_;
};

/// The first share of a path at which a height turns negative and that `counts`, or infinity. A way
/// of this length is sampled twice a facet, and each change of sign is bisected. The height is NaN
/// where the two features are far apart.
inline double first_passage(double length, double facet_size, FunctionRef<double(double)> height,
                            FunctionRef<bool(double)> counts) {
  constexpr int bisections = 40;
  constexpr double most_samples = 1000;
  const double noise = 1e-9 * (facet_size + length);
  const int samples = static_cast<int>(std::min(std::ceil(2 * length / facet_size), most_samples));
  for (int k = 0; k < samples; ++k) {
    double low = 1.0 * k / samples;
    double high = 1.0 * (k + 1) / samples;
    if (!(height(high) < -noise) || height(low) < -noise) continue;
    for (int b = 0; b < bisections; ++b) {
      const double middle = (low + high) / 2;
      (height(middle) < 0 ? high : low) = middle;
    }
    if (std::abs(height(high)) <= 2 * noise && counts(high)) return high;
  }
  return infinity;
}

}  // namespace vhi::detail
