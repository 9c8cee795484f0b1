#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "vhi/contact/detail/geometry/facet_tree.hpp"
#include "vhi/contact/detail/mortar/surfaces.hpp"

namespace vhi::detail {

/// Where one panel of another facet covers one panel of a facet, seen along the facet's normal.
struct Overlap {
  int other;  ///< A tile.
  std::array<const Tile::Panel*, 2> panels;
  Polygon outline;
  double sign = 1;      ///< Some panels of a polygon that is not convex count negatively.
  double distance = 0;  ///< At its centre; negative if the facets have passed each other.
};

/// Two points that lie opposite each other.
struct Meeting {
  std::array<Planar, 2> at;  ///< On the facet, and on the other.
  Point place;               ///< The first, undisplaced and on the smooth surface.
  Point way;                 ///< From there to the second, likewise.
};

/// Finds what each facet of a zone faces, at some displacement.
class OverlapSearch {
 public:
  /// Facets face each other if the cosine between their normals is below minus this.
  static constexpr double least_facing = 0.35;

  /// All that one facet faces.
  struct View {
    int tile;
    Screen screen;
    std::vector<Overlap> overlaps{};
    bool buried = false;  ///< It lies deep in a body, but not behind a face that it could leave by.
    bool just_out_of_reach = false;
  };

  /// Both must outlive it.
  OverlapSearch(const Surfaces& surfaces, const Vector& u)
      : surfaces_(surfaces),
        space_(*surfaces.space),
        d_(space_.mesh().dimension()),
        tree_(space_.mesh(), u) {
    for (const Tile& tile : surfaces.tiles) displace(tile, u);
    for (int degree = 0; degree <= greatest_degree; ++degree)
      rules_.push_back(simplex_rule(d_ - 1, degree));
  }

  /// Of the facets for which it carries the multipliers. Nothing counts that is further than
  /// `reach` facets and than the length `least_reach`.
  View view(int t, double reach, double least_reach) const {
    const Displaced& own = displaced_[t];
    View view{t, Screen(own.centre, own.normal, d_)};
    double thinnest = tile(t).height;
    std::vector<int> facing;
    tree_.near({own.centre, own.normal}, own.radius, [&](int f) {
      const int other = surfaces_.tile_of[f];
      if (other < 0 || displaced_[other].normal.dot(own.normal) > -least_facing) return;
      // Rotations are small, so a dent that has turned a facet towards this one does not count.
      if (tile(other).normal.dot(tile(t).normal) > -least_facing) return;
      thinnest = std::min(thinnest, tile(other).height);
      if (surfaces_.carries(tile(t), tile(other))) facing.push_back(other);
    });
    std::ranges::sort(facing);
    for (const int other : facing) intersect(view, other);
    std::erase_if(view.overlaps, [&](const Overlap& overlap) {
      const double limit =
          std::max(least_reach, reach * std::max(tile(t).size, tile(overlap.other).size));
      if (std::abs(overlap.distance) <= limit) return !is_next(view, overlap, touching * thinnest);
      if (overlap.distance > 0 && overlap.distance < 2 * limit) view.just_out_of_reach = true;
      return true;
    });
    return view;
  }

  Meeting meet(const View& view, const Overlap& overlap, const Planar& point) const {
    Meeting meeting{};
    std::array<Point, 2> places;
    for (int k = 0; k < 2; ++k) {
      const int t = k == 0 ? view.tile : overlap.other;
      const Tile::Panel& panel = *overlap.panels[k];
      meeting.at[k] =
          displaced_[t].charts[panel.chart].beneath(view.screen, point, panel.outline.centre());
      places[k] = tile(t).smooth[panel.chart](meeting.at[k]);
    }
    meeting.place = places[0];
    meeting.way = places[1] - places[0];
    return meeting;
  }

  /// Between the displaced smooth surfaces.
  double distance(const View& view, const Overlap& overlap, const Meeting& meeting) const {
    const auto moved = [&](int k, int t) {
      const int chart = overlap.panels[k]->chart;
      return displaced_[t].charts[chart](meeting.at[k]) - tile(t).shape[chart](meeting.at[k]);
    };
    return view.screen.normal.dot(meeting.way + moved(1, overlap.other) - moved(0, view.tile));
  }

  /// The measure is that of the facet before it moved, with the girth.
  void integrate(const View& view, const Overlap& overlap,
                 FunctionRef<void(const Meeting&, double)> visit) const {
    const int chart = overlap.panels[0]->chart;
    const Chart& shape = tile(view.tile).shape[chart];
    overlap.outline.integrate(rules_[degree(view, overlap)], [&](const Planar& point,
                                                                 double weight) {
      const Meeting meeting = meet(view, overlap, point);
      const double seen =
          std::abs(displaced_[view.tile].charts[chart].area(meeting.at[0]).dot(view.screen.normal));
      visit(meeting, overlap.sign * weight * shape.area(meeting.at[0]).norm() / seen *
                         space_.girth(shape(meeting.at[0])));
    });
  }

  const Tile& tile(int t) const { return surfaces_.tiles[t]; }

 private:
  static constexpr int greatest_degree = 20;
  /// Within this share of the thinnest cell nearby, nothing can lie between two facets.
  static constexpr double touching = 0.25;
  static constexpr double sliver = 1e-13;

  struct Displaced {
    std::vector<Chart> charts{};
    Point centre = Point::Zero();
    Point normal = Point::Zero();
    double radius = 0;
  };

  void displace(const Tile& tile, const Vector& u) {
    Displaced& moved = displaced_.emplace_back();
    Patch patch(space_, tile.facet);
    const auto value = [&](int node) { return TracePoint{.nodes = {node}}.value(u, d_); };
    for (int chart = 0; chart < count(tile.shape); ++chart) {
      const Chart& own = moved.charts.emplace_back(d_, [&](double s, double t) {
        const FacetPoint& at = patch.sketch(chart, s, t);
        Point x = at.position;
        for (int k = 0; k < count(tile.nodes); ++k) x += at.shapes[k] * value(tile.nodes[k]);
        return x;
      });
      for (const Tile::Panel& panel : tile.panels) {
        if (panel.chart == chart) moved.normal += own.area(panel.outline.centre());
      }
    }
    moved.normal /= moved.normal.norm();
    for (const int node : tile.nodes)
      moved.centre += (space_.position(node) + value(node)) / count(tile.nodes);
    for (const int node : tile.nodes)
      moved.radius =
          std::max(moved.radius, (space_.position(node) + value(node) - moved.centre).norm());
  }

  Polygon seen(const View& view, int t, const Tile::Panel& panel) const {
    Polygon polygon = panel.outline;
    for (Planar& corner : polygon.corners)
      corner = view.screen.of(displaced_[t].charts[panel.chart](corner));
    return polygon;
  }

  void intersect(View& view, int other) const {
    for (const Tile::Panel& own : tile(view.tile).panels) {
      Polygon window = seen(view, view.tile, own);
      const double sign = window.orient();
      for (const Tile::Panel& panel : tile(other).panels) {
        Overlap overlap{other, {&own, &panel}, seen(view, other, panel)};
        overlap.sign = -sign * overlap.outline.orient();
        overlap.outline.clip(window);
        if (!(overlap.outline.area() > sliver * window.area())) continue;
        overlap.distance = distance(view, overlap, meet(view, overlap, overlap.outline.centre()));
        view.overlaps.push_back(std::move(overlap));
      }
    }
  }

  /// Whether the other facet is the next surface ahead, or the one through which this has entered a
  /// body.
  bool is_next(View& view, const Overlap& overlap, double close) const {
    const Tile& own = tile(view.tile);
    const Tile& other = tile(overlap.other);
    const double length = std::abs(overlap.distance);
    const bool one_piece = surfaces_.sheets[own.sheet].piece == surfaces_.sheets[other.sheet].piece;
    if (length <= close && !one_piece) return true;
    const Meeting meeting = meet(view, overlap, overlap.outline.centre());
    const bool backs_it =
        one_piece && own.normal.dot(meeting.way) < -close && other.normal.dot(meeting.way) > close;
    if (backs_it || length <= close) return !backs_it;

    const Point x = displaced_[view.tile].charts[overlap.panels[0]->chart](meeting.at[0]);
    const Point direction = overlap.distance / length * view.screen.normal;
    // A thin body between the two may touch both, so the line goes a little beyond its ends.
    const double beyond = overlap.distance > 0 ? close / 2 : -close / 2;
    const auto hides = [&](const FacetTree::Hit& hit) {
      const int t = surfaces_.tile_of[hit.facet];
      if (hit.facet == own.facet || hit.facet == other.facet) return false;
      if (hit.at > close / 2 && hit.at < length - close / 2) return true;
      return t >= 0 && tile(t).sheet != own.sheet && tile(t).sheet != other.sheet;
    };
    const bool hidden = tree_.first({x, direction, -beyond, length + beyond}, hides).facet >= 0;
    if (hidden || overlap.distance > 0) return !hidden;
    const double width = least_width(view, x + length / 2 * direction, length);
    view.buried = view.buried || (width < length && width > close);
    return width >= length;
  }

  /// Of the region that two bodies share, across the normal. A block that has sunk into another
  /// must leave upwards, and not through its side.
  double least_width(const View& view, const Point& x, double bound) const {
    constexpr double opposed = -0.5;
    const auto any = [](const FacetTree::Hit& /*hit*/) { return true; };
    double width = infinity;
    for (int a = 0; a + 1 < d_; ++a) {
      const FacetTree::Hit ahead = tree_.first({x, view.screen.axes[a], 0, bound}, any);
      const FacetTree::Hit behind = tree_.first({x, -view.screen.axes[a], 0, bound}, any);
      if (ahead.facet >= 0 && behind.facet >= 0 &&
          space_.mesh().facet_normal(ahead.facet).dot(space_.mesh().facet_normal(behind.facet)) <
              opposed)
        width = std::min(width, ahead.at + behind.at);
    }
    return width;
  }

  /// On a warped facet the shape functions are no polynomials in the plane. Where both facets are
  /// flat, further degrees make a uniform pressure exact.
  int degree(const View& view, const Overlap& overlap) const {
    constexpr double wanted = 1e-12;
    constexpr int enough = 6;  // for the products of any shape functions to be independent
    const Tile& own = tile(view.tile);
    const Tile& other = tile(overlap.other);
    const bool linear = count(own.nodes) == d_ || count(own.shape) > 1;
    const int plain =
        (d_ == 3 && space_.order() > 1 ? enough : (linear || d_ == 2 ? 2 : 4) * space_.order()) +
        (space_.revolved ? 1 : 0);
    const double warp = std::max(own.shape[0].warp(), other.shape[0].warp());
    if (own.turn > 0 || other.turn > 0 || warp <= wanted) return plain;
    const double gain = std::min(warp / 4, 0.5);
    return std::clamp(static_cast<int>(std::log(wanted) / std::log(gain)) + 2 * space_.order(),
                      plain, greatest_degree);
  }

  const Surfaces& surfaces_;
  const AnySpace& space_;
  int d_;
  FacetTree tree_;
  std::vector<Displaced> displaced_;
  std::vector<Rule> rules_;
};

}  // namespace vhi::detail
