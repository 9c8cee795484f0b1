#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/overlaps.hpp"

namespace vhi::detail {

/// A node's part in a weighted sum of displacements.
struct NodeFactor {
  int node;
  double factor;
};

inline Point weighted_sum(std::span<const NodeFactor> terms, const Vector& u, int dimension) {
  Point sum = Point::Zero();
  for (const auto& [node, factor] : terms) {
    for (int a = 0; a < dimension; ++a) sum[a] += factor * u[node * dimension + a];
  }
  return sum;
}

/// The integrals over the part of one facet that one sheet covers. The facet's shape functions are
/// φ, and those of the sheet χ.
struct MortarBlock {
  /// What lies opposite one of the facet's nodes.
  struct Opposite {
    Point way;  ///< From the node, before anything has moved.
    Point normal;
  };

  /// A node of the sheet.
  struct Column {
    int side;
    std::vector<double> products;  ///< ∫ φ χ.
    std::vector<double> shared;    ///< The same with both made positive.
  };

  /// Where the surfaces are closest.
  struct Tip {
    Point place = Point::Zero();
    Point way = Point::Zero();
    std::vector<NodeFactor> jump{};  ///< Empty between parallel planes.
  };

  int tile;
  int sheet;
  Point sight;  ///< The displaced facet's normal.
  double distance = infinity;
  Matrix mass{};                  ///< ∫ φ φ.
  std::vector<double> weights{};  ///< ∫ φ.
  double area = 0;
  std::vector<Column> columns{};
  std::vector<Opposite> opposite{};
  Tip tip{};
  // Of the sheet's facets.
  int facet = -1;  ///< The one that covers most.
  double size = 0;
  double least_area = infinity;
  double curvature = 0;
  double turn = 0;
};

/// The overlaps of a view, sheet by sheet. A sheet that folds may be near and far at once, and only
/// the near part counts.
inline std::vector<std::vector<const Overlap*>> layers_of(const OverlapSearch& search,
                                                          const OverlapSearch::View& view) {
  constexpr double steepest =
      6;  // in facets; more than any slope that still faces this one can make
  std::map<int, std::vector<const Overlap*>> by_sheet;
  for (const Overlap& overlap : view.overlaps)
    by_sheet[search.tile(overlap.other).sheet].push_back(&overlap);
  std::vector<std::vector<const Overlap*>> layers;
  for (auto& [sheet, layer] : by_sheet) {
    const double nearest = std::ranges::min(layer, {}, &Overlap::distance)->distance;
    std::erase_if(layer, [&](const Overlap* overlap) {
      return overlap->distance > nearest + steepest * search.tile(view.tile).size;
    });
    layers.push_back(std::move(layer));
  }
  return layers;
}

/// Makes the block of one layer.
class BlockIntegrator {
 public:
  static MortarBlock integrate(const Surfaces& surfaces, const OverlapSearch& search,
                               const OverlapSearch::View& view,
                               const std::vector<const Overlap*>& layer, const Vector& u) {
    BlockIntegrator integrator(surfaces, search, view, search.tile(layer[0]->other).sheet);
    for (const Overlap* overlap : layer) integrator.add(*overlap);
    for (int k = 0; k < integrator.size_; ++k) integrator.find_opposite(k, layer, u);
    return std::move(integrator.block_);
  }

 private:
  BlockIntegrator(const Surfaces& surfaces, const OverlapSearch& search,
                  const OverlapSearch::View& view, int sheet)
      : surfaces_(surfaces),
        search_(search),
        view_(view),
        tile_(search.tile(view.tile)),
        size_(count(tile_.nodes)),
        patch_(*surfaces.space, tile_.facet),
        block_{view.tile, sheet, view.screen.normal} {
    block_.mass = Matrix::Zero(size_, size_);
    block_.weights.assign(size_, 0.0);
  }

  static void make_positive(const std::vector<double>& shapes, std::vector<double>& shares) {
    shares.clear();
    for (const double shape : shapes) shares.push_back(std::max(shape, 0.0));
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    for (double& share : shares) share /= total;
  }

  int column_of(int side) {
    const auto found = std::ranges::find(block_.columns, side, &MortarBlock::Column::side);
    if (found != block_.columns.end()) return static_cast<int>(found - block_.columns.begin());
    block_.columns.push_back({side, std::vector(size_, 0.0), std::vector(size_, 0.0)});
    return count(block_.columns) - 1;
  }

  void add(const Overlap& overlap) {
    const Tile& other = search_.tile(overlap.other);
    Patch opposite(*surfaces_.space, other.facet);
    std::vector<int> columns;
    columns.reserve(other.sides.size());
    for (const int side : other.sides) columns.push_back(column_of(side));
    double area = 0;
    search_.integrate(view_, overlap, [&](const Meeting& meeting, double measure) {
      const std::vector<double>& own = shapes(patch_, overlap, meeting, 0);
      const std::vector<double>& theirs = shapes(opposite, overlap, meeting, 1);
      make_positive(own, own_shares_);
      make_positive(theirs, their_shares_);
      area += measure;
      for (int k = 0; k < size_; ++k) {
        block_.weights[k] += measure * own[k];
        for (int l = 0; l < size_; ++l) block_.mass(l, k) += measure * own[k] * own[l];
        for (int j = 0; j < count(columns); ++j) {
          block_.columns[columns[j]].products[k] += measure * own[k] * theirs[j];
          block_.columns[columns[j]].shared[k] += measure * own_shares_[k] * their_shares_[j];
        }
      }
    });
    block_.area += area;
    covered_ += std::abs(area);
    if (block_.facet < 0 || area > greatest_) block_.facet = other.facet;
    greatest_ = std::max(greatest_, area);
    if (covered_ > 0)
      block_.curvature += std::abs(area) / covered_ * (other.curvature - block_.curvature);
    block_.size = std::max(block_.size, other.size);
    block_.least_area = std::min(block_.least_area, other.area);
    block_.turn = std::max(block_.turn, other.turn);
    if (tile_.turn + other.turn + (tile_.normal + other.normal).norm() > 1e-9)
      seek_tip(overlap, opposite);
    block_.distance = std::min(block_.distance, overlap.distance);
  }

  static const std::vector<double>& shapes(Patch& patch, const Overlap& overlap,
                                           const Meeting& meeting, int k) {
    return patch.sketch(overlap.panels[k]->chart, meeting.at[k][0], meeting.at[k][1]).shapes;
  }

  void seek_tip(const Overlap& overlap, Patch& opposite) {
    for (const Planar& corner : overlap.outline.corners) {
      const Meeting meeting = search_.meet(view_, overlap, corner);
      const double distance = search_.distance(view_, overlap, meeting);
      if (distance >= block_.distance) continue;
      block_.distance = distance;
      block_.tip = {meeting.place, meeting.way};
      for (int k = 0; k < 2; ++k) {
        Patch& patch = k == 0 ? patch_ : opposite;
        const std::vector<double>& values = shapes(patch, overlap, meeting, k);
        for (int i = 0; i < count(values); ++i)
          block_.tip.jump.push_back({patch.nodes[i], k == 0 ? values[i] : -values[i]});
      }
    }
  }

  /// Distances are taken at the nodes: a dual mean of a convex one could be negative where the
  /// surfaces are apart. Beyond the overlap, its nearest point gives them by the surfaces' slopes.
  void find_opposite(int k, const std::vector<const Overlap*>& layer, const Vector& u) {
    const AnySpace& space = *surfaces_.space;
    const int node = tile_.nodes[k];
    const Planar seen = view_.screen.of(
        space.position(node) + TracePoint{.nodes = {node}}.value(u, space.mesh().dimension()));
    const Overlap& overlap = *std::ranges::min(layer, {}, [&](const Overlap* candidate) {
      return Polygon::squared_distance(seen, candidate->outline.nearest(seen));
    });
    const Meeting meeting = search_.meet(view_, overlap, overlap.outline.nearest(seen));
    const Tile& other = search_.tile(overlap.other);
    const auto normal_at = [&](const Tile& tile, int which) {
      Patch patch(space, tile.facet);
      const std::vector<double>& values = shapes(patch, overlap, meeting, which);
      Point sum = Point::Zero();
      for (int i = 0; i < count(values); ++i)
        sum += values[i] * surfaces_.sides[tile.sides[i]].normal;
      return Point(sum / sum.norm());
    };
    const Point theirs = normal_at(other, 1);
    // In 3D the nodes' mean normals would tilt a cylinder along its axis, beside a fillet.
    const auto slope_of = [&](const Tile& tile, int which) {
      return space.mesh().dimension() == 2
                 ? normal_at(tile, which)
                 : smooth_normal(tile, overlap.panels[which]->chart, meeting.at[which]);
    };
    const double rise =
        (slope_of(other, 1) + slope_of(tile_, 0)).dot(tile_.places[k] - meeting.place) /
        std::max(-theirs.dot(tile_.normal), OverlapSearch::least_facing);
    block_.opposite.push_back({meeting.way + rise * tile_.normal, theirs});
  }

  const Surfaces& surfaces_;
  const OverlapSearch& search_;
  const OverlapSearch::View& view_;
  const Tile& tile_;
  int size_;
  Patch patch_;
  MortarBlock block_;
  double covered_ = 0;
  double greatest_ = 0;
  std::vector<double> own_shares_;
  std::vector<double> their_shares_;
};

}  // namespace vhi::detail
