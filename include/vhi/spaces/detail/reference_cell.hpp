#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <span>
#include <vector>

#include "vhi/core/detail/dense_solve.hpp"
#include "vhi/spaces/detail/mapped_space.hpp"
#include "vhi/spaces/detail/quadrature.hpp"

namespace vhi::detail {

/// The Lagrange element of order 1 or 2 on a reference cell.
///
/// Simplices have their right angle at the origin, and other cells span [−1, 1] where they can. The
/// pyramid has its apex at the origin and its base at z = −1. Its functions are those of Bergot,
/// Cohen and Duruflé, which have negative powers of z.
class ReferenceCell {
 public:
  static constexpr int most_nodes = 27;

  struct Shapes {
    std::array<double, most_nodes> values;
    std::array<Point, most_nodes> gradients;
  };

  struct Sample {
    Point at;
    double weight;
    Shapes shapes;
  };

  ReferenceCell(CellType cell_type, int order)
      : type(cell_type), dimension(type <= CellType::polygon ? 2 : 3) {
    list_nodes(order);
    list_powers(order);
    assert(powers_.size() == nodes.size());
    Matrix vandermonde(size(), size());
    for (int i = 0; i < size(); ++i) {
      for (int k = 0; k < size(); ++k) vandermonde(i, k) = monomial(powers_[k], nodes[i]);
    }
    coefficients_ = Matrix::Zero(size(), size());
    for (int i = 0; i < size(); ++i) coefficients_(i, i) = 1;
    solve_dense(vandermonde, coefficients_.data(), size());
    for (int degree = 1; degree <= MappedSpace::greatest_degree; ++degree) list_samples(degree);
  }

  int size() const { return count(nodes); }
  const std::vector<Sample>& rule(int degree) const { return rules_[degree - 1]; }

  Shapes shapes(const Point& x) const {
    Shapes result;
    result.values.fill(0);
    result.gradients.fill(Point::Zero());
    for (int k = 0; k < size(); ++k) {
      const double value = monomial(powers_[k], x);
      Point gradient = Point::Zero();
      for (int a = 0; a < dimension; ++a) {
        std::array<int, 3> lower = powers_[k];
        if (lower[a]-- != 0) gradient[a] = powers_[k][a] * monomial(lower, x);
      }
      for (int i = 0; i < size(); ++i) {
        result.values[i] += coefficients_(k, i) * value;
        result.gradients[i] += coefficients_(k, i) * gradient;
      }
    }
    return result;
  }

  /// The mean of some corners.
  Point mean(std::span<const int> corners) const {
    return Shape{dimension, nodes, corners}.vertex_mean();
  }

  /// Positive outside.
  double outside(const Point& x) const {
    const double wider = std::max(std::abs(x.x()), std::abs(x.y()));
    if (is_box()) return std::max(wider, std::abs(x.z())) - 1;
    if (type == CellType::pyramid) return std::max(wider + x.z(), -1 - x.z());
    if (type == CellType::prism)
      return std::max({-x.x(), -x.y(), x.x() + x.y() - 1, std::abs(x.z()) - 1});
    return std::max({-x.x(), -x.y(), -x.z(), x.x() + x.y() + x.z() - 1});
  }

  bool is_box() const { return type == CellType::quadrilateral || type == CellType::hexahedron; }

  CellType type;
  int dimension;
  std::vector<Point> nodes;
  Lists parents;  ///< For each node, the corners of which it is the mean: of an edge, a face or the
                  ///< cell.
  Point centre;

 private:
  /// At the pyramid's apex, what has no limit counts as zero.
  static double monomial(const std::array<int, 3>& powers, const Point& x) {
    double value = 1;
    for (int a = 0; a < 3; ++a) {
      for (int k = 0; k < powers[a]; ++k) value *= x[a];
    }
    for (int k = powers[2]; k < 0 && value != 0; ++k) value /= x.z();
    return value;
  }

  void list_nodes(int order) {
    const CellTable& table = table_of(type);
    const bool square = is_box() || type == CellType::pyramid;
    const bool simplex = table.corners == dimension + 1;
    const auto add_layer = [&](double z) {
      if (square) {
        nodes.insert(nodes.end(), {{-1, -1, z}, {1, -1, z}, {1, 1, z}, {-1, 1, z}});
      } else {
        nodes.insert(nodes.end(), {{0, 0, z}, {1, 0, z}, {0, 1, z}});
      }
    };
    add_layer(dimension == 2 || simplex ? 0 : -1);
    if (count(nodes) + 1 == table.corners) nodes.emplace_back(0, 0, simplex ? 1 : 0);
    if (count(nodes) < table.corners) add_layer(1);
    std::vector<int> all;
    for (int k = 0; k < table.corners; ++k) {
      parents.add(std::array{k});
      all.push_back(k);
    }
    centre = type == CellType::pyramid ? Point(0, 0, -0.75) : mean(all);
    if (order == 1) return;
    for (int k = 0; k < table.edge_count; ++k) parents.add(table.edges[k]);
    for (int k = 0; k < table.face_count; ++k) {
      if (table.face(k).size() == 4) parents.add(table.face(k));
    }
    if (is_box()) parents.add(all);
    for (int i = table.corners; i < parents.size(); ++i) nodes.push_back(mean(parents[i]));
  }

  void list_powers(int order) {
    for (int k = 0; k <= (dimension == 3 ? order : 0); ++k) {
      for (int j = 0; j <= order; ++j) {
        for (int i = 0; i <= order; ++i) {
          if (type == CellType::pyramid) {
            if (std::max(i, j) + k <= order) powers_.push_back({i, j, k - std::min(i, j)});
          } else if (is_box() || i + j + (type == CellType::prism ? 0 : k) <= order) {
            powers_.push_back({i, j, k});
          }
        }
      }
    }
  }

  void list_samples(int degree) {
    std::vector<Sample>& samples = rules_[degree - 1];
    const auto add = [&](const Point& x, double weight) {
      samples.push_back({x, weight, shapes(x)});
    };
    if (type == CellType::tetrahedron) {
      for (const RulePoint& point : simplex_rule(3, degree))
        add({point.at[1], point.at[2], point.at[3]}, point.weight / 6);
      return;
    }
    // The other cells are a base, swept along z. A pyramid's base shrinks, which takes one point
    // more.
    const Rule line = gauss_rule(degree / 2 + 1);
    const auto centred = [](const RulePoint& point) { return point.at[1] - point.at[0]; };
    const auto sweep = [&](double x, double y, double weight) {
      if (dimension == 2) {
        add({x, y, 0}, weight);
      } else if (type == CellType::pyramid) {
        for (const auto& [at, share] : gauss_rule(degree / 2 + 2))
          add({x * at[0], y * at[0], -at[0]}, weight * share * at[0] * at[0]);
      } else {
        for (const RulePoint& z : line) add({x, y, centred(z)}, weight * 2 * z.weight);
      }
    };
    if (type == CellType::triangle || type == CellType::prism) {
      for (const RulePoint& point : simplex_rule(2, degree))
        sweep(point.at[1], point.at[2], point.weight / 2);
      return;
    }
    for (const RulePoint& x : line) {
      for (const RulePoint& y : line) sweep(centred(x), centred(y), 4 * x.weight * y.weight);
    }
  }

  std::vector<std::array<int, 3>> powers_;
  Matrix coefficients_;  ///< A row for each monomial, and a column for each shape function.
  std::array<std::vector<Sample>, MappedSpace::greatest_degree> rules_;
};

}  // namespace vhi::detail
