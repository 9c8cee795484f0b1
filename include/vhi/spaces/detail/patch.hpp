#pragma once

#include <array>
#include <span>
#include <vector>

#include "vhi/spaces/detail/any_space.hpp"
#include "vhi/spaces/detail/quadrature.hpp"

namespace vhi::detail {

/// A point of a facet.
struct FacetPoint {
  Point position = Point::Zero();
  Point normal = Point::Zero();  ///< Outward.
  double density = 0;            ///< The facet's measure, girth apart, for a unit of its panel's.
  std::vector<double> shapes{};  ///< For each of the facet's nodes.
  std::array<double, 4> corner_shapes{};  ///< Those of order 1; zero on a polygon.
};

/// A facet of a space, with its shape functions and the geometry that they give it.
///
/// It is made of panels, on each of which a point has barycentric coordinates: one segment or
/// triangle, the two halves of a quadrilateral, or a fan round the mean of a polygon's corners.
class Patch {
 public:
  using At = std::array<double, 4>;

  Patch(const AnySpace& space, int facet)
      : nodes(space.facet_nodes(facet)),
        corners_(count(space.mesh().facet(facet))),
        order_(space.order()) {
    const int least = corners_ == 2 ? order_ + 1 : order_ == 1 ? corners_ : 3 * corners_ - 3;
    require(count(nodes) == least || (count(nodes) == 7 && least == 6), "facet ", facet,
            " of a space of order ", order_, " has ", nodes.size(), " nodes");
    for (const int node : nodes) arms_.push_back(space.position(node) - space.position(nodes[0]));
    origin_ = space.position(nodes[0]);
    if (corners_ == 2) lobatto_ = lobatto_rule(order_);
  }

  int panels() const { return corners_ <= 3 ? 1 : corners_ == 4 ? 2 : corners_; }

  /// Valid until the next call.
  const FacetPoint& at(int panel, const At& shares) {
    if (corners_ != 4) return evaluate(panel, shares[1], shares[2], corners_ == 2 ? 1 : 0.5);
    return panel == 0 ? evaluate(0, shares[1], shares[2], 0.5)
                      : evaluate(0, 1 - shares[1], 1 - shares[2], 0.5);
  }

  /// The point of one of its nodes. Of a polygon's, only the position is right.
  const FacetPoint& at_node(int k) {
    const auto [s, t] = coordinates(k);
    return evaluate(corners_ > 4 ? k : 0, s, t, 1);
  }

  /// A chart has coordinates s and t. It is the whole facet, or one panel of a polygon.
  int charts() const { return corners_ > 4 ? corners_ : 1; }

  /// Of a node; on a polygon, in the chart of its own number.
  std::array<double, 2> coordinates(int k) const {
    constexpr double third = 1.0 / 3;
    constexpr std::array<std::array<double, 2>, 7> triangle{
        {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}, {third, third}}};
    if (corners_ == 2) return {lobatto_[k].at[1], 0};
    if (corners_ == 3) return triangle[k];
    if (corners_ == 4) return {square[k][0] / 2.0, square[k][1] / 2.0};
    return {0, 0};
  }

  /// A point of a chart, without its normal and density. Valid until the next call.
  const FacetPoint& sketch(int chart, double s, double t) {
    point_.position = origin_ + place(chart, s, t);
    if (corners_ <= 3) point_.corner_shapes = {1 - s - t, s, t, 0};
    if (corners_ == 4) point_.corner_shapes = {(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t};
    return point_;
  }

  /// The rule of some degree for `integrate`.
  Rule rule(int degree) const {
    return simplex_rule(corners_ == 2 || corners_ == 4 ? 1 : 2, degree);
  }

  /// The degree of a shape function times the normal, and times the radius.
  int exact_degree() const {
    return corners_ == 2 || corners_ == 4 ? 3 * order_ - 1 : 4 * order_ - 3;
  }

  /// Visits the points of such a rule, each with its measure apart from the girth.
  void integrate(const Rule& rule, FunctionRef<void(const FacetPoint&, double)> visit) {
    for (const RulePoint& s : rule) {
      if (corners_ == 4) {
        for (const RulePoint& t : rule) {
          evaluate(0, s.at[1], t.at[1], 1);
          visit(point_, s.weight * t.weight * point_.density);
        }
        continue;
      }
      for (int panel = 0; panel < panels(); ++panel) {
        at(panel, s.at);
        visit(point_, s.weight * point_.density);
      }
    }
  }

  std::span<const int> nodes;

 private:
  /// A quadrilateral's nodes, in halves of its sides.
  static constexpr std::array<std::array<int, 2>, 9> square{
      {{0, 0}, {2, 0}, {2, 2}, {0, 2}, {1, 0}, {2, 1}, {1, 2}, {0, 1}, {1, 1}}};

  /// On [0, 1], for the node at half of `twice`.
  static double line_shape(int order, int twice, double s) {
    if (order == 1) return twice == 0 ? 1 - s : s;
    return twice == 1 ? 4 * s * (1 - s) : twice == 0 ? (1 - s) * (1 - 2 * s) : s * (2 * s - 1);
  }

  void fill_triangle(const std::array<double, 3>& shares, std::vector<double>& shapes) const {
    const double bubble =
        shapes.size() == 7 ? shapes[6] = 27 * shares[0] * shares[1] * shares[2] : 0;
    for (int k = 0; k < 3; ++k) {
      shapes[k] = order_ == 1 ? shares[k] : shares[k] * (2 * shares[k] - 1) + bubble / 9;
      if (order_ == 2) shapes[3 + k] = 4 * shares[k] * shares[(k + 1) % 3] - 4 * bubble / 9;
    }
  }

  /// Fills the point's shapes, and returns its position relative to the first node.
  Point place(int panel, double s, double t) {
    std::vector<double>& shapes = point_.shapes;
    shapes.assign(nodes.size(), corners_ > 4 ? t / corners_ : 1);
    if (corners_ == 2) {
      for (int i = 0; i < count(nodes); ++i) {
        for (int j = 0; j < count(nodes); ++j) {
          if (j != i)
            shapes[i] *= (s - lobatto_[j].at[1]) / (lobatto_[i].at[1] - lobatto_[j].at[1]);
        }
      }
    } else if (corners_ == 3) {
      fill_triangle({1 - s - t, s, t}, shapes);
    } else if (corners_ == 4) {
      for (int i = 0; i < count(nodes); ++i)
        shapes[i] = line_shape(order_, square[i][0], s) * line_shape(order_, square[i][1], t);
    } else {
      shapes[panel] += 1 - s - t;
      shapes[(panel + 1) % corners_] += s;
    }
    Point sum = Point::Zero();
    for (int i = 0; i < count(nodes); ++i) sum += shapes[i] * arms_[i];
    return sum;
  }

  /// The position is at most quadratic along s and t, so central differences are exact.
  const FacetPoint& evaluate(int panel, double s, double t, double panel_measure) {
    if (panel != flat_panel_) {
      const Point along = place(panel, s + 0.5, t) - place(panel, s - 0.5, t);
      area_ = corners_ == 2 ? Point(along.y(), -along.x(), 0)
                            : cross(along, place(panel, s, t + 0.5) - place(panel, s, t - 0.5));
      if (order_ == 1 && corners_ != 4) flat_panel_ = panel;
    }
    sketch(panel, s, t);
    // A polygon that is not convex may have panels that count negatively.
    const double size =
        corners_ > 4 && area_.dot(polygon_area()) < 0 ? -area_.norm() : area_.norm();
    point_.normal = size == 0 ? area_ : area_ / size;
    point_.density = panel_measure * size;
    return point_;
  }

  Point polygon_area() const {
    Point sum = Point::Zero();
    for (int k = 2; k < corners_; ++k) sum += cross(arms_[k - 1], arms_[k]);
    return sum;
  }

  int corners_;
  int order_;
  Point origin_;
  std::vector<Point> arms_;  ///< From the origin to each node.
  Rule lobatto_;
  FacetPoint point_;
  Point area_ = Point::Zero();
  int flat_panel_ = -1;  ///< `area_` holds all over it.
};

/// ∫ φ and ∫ φ ν over a facet, for one of its nodes.
struct NodeShare {
  double weight = 0;
  Point area = Point::Zero();
};

/// For each of a facet's nodes; with the girth, unless they are those of the `section`.
inline std::vector<NodeShare> node_shares(const AnySpace& space, Patch& patch,
                                          bool section = false) {
  std::vector<NodeShare> shares(patch.nodes.size());
  patch.integrate(patch.rule(patch.exact_degree()), [&](const FacetPoint& point, double measure) {
    if (!section) measure *= space.girth(point.position);
    for (int i = 0; i < count(shares); ++i) {
      shares[i].weight += measure * point.shapes[i];
      shares[i].area += measure * point.shapes[i] * point.normal;
    }
  });
  return shares;
}

}  // namespace vhi::detail
