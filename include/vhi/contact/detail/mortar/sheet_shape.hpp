#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "vhi/contact/detail/mortar/surfaces.hpp"
#include "vhi/core/detail/dense_solve.hpp"

namespace vhi::detail {

/// The quadric on which all nodes of a sheet lie: a circle, a cylinder, a cone or a sphere. Facets
/// miss such a surface by more than many a fit or play, but their nodes do not.
class SheetShape {
 public:
  /// None if there is no such quadric.
  static std::optional<SheetShape> of(const Surfaces& surfaces, int sheet) {
    const Mesh& mesh = surfaces.space->mesh();
    // Only the mesh's own nodes are known to lie on the surface.
    const bool middles = mesh.order() == 2 && is_bent(*surfaces.space);
    std::vector<std::pair<Point, Point>> samples;
    Bounds bounds;
    for (const Tile& tile : surfaces.tiles) {
      const int corners = count(mesh.facet(tile.facet));
      const int known = !middles ? corners : corners == 2 ? 3 : 2 * corners;
      for (int k = 0; tile.sheet == sheet && k < count(tile.nodes); ++k) {
        if (tile.nodes[k] >= mesh.node_count() && !(middles && k < known)) continue;
        samples.emplace_back(surfaces.space->position(tile.nodes[k]),
                             surfaces.sides[tile.sides[k]].normal);
        bounds.add(samples.back().first);
      }
    }
    SheetShape shape((bounds.low + bounds.high) / 2, bounds.diagonal());
    if (!shape.fit(samples, mesh.dimension())) return std::nullopt;
    for (const auto& [x, normal] : samples) {
      const double miss = std::abs(shape.height(x));
      if (!(miss <= most_error * shape.size_)) return std::nullopt;
      shape.error_ = std::max(shape.error_, margin * miss);
    }
    return shape;
  }

  /// What a height may be off by.
  double error() const { return error_; }

  /// Out of the body, for a point near the surface.
  Point normal(const Point& x) const {
    const Point slope = gradient(local(x));
    return slope / slope.norm();
  }

  /// Over the surface, for a point near it. It is positive outside the body.
  double height(const Point& x) const {
    constexpr int newton_steps = 3;
    Point y = local(x);
    const Point outward = normal(x);
    double way = 0;
    for (int k = 0; k < newton_steps; ++k)
      way += value(y - way * outward) / gradient(y - way * outward).dot(outward);
    return size_ * way;
  }

 private:
  // As shares of the sheet's size. A file may round its coordinates to six digits.
  static constexpr double most_error = 1e-5;
  static constexpr double least_error = 1e-9;
  static constexpr double margin = 2;  ///< Between the nodes, it may miss by more than at them.
  static constexpr int terms = 10;
  using Row = std::array<double, terms>;

  SheetShape(Point centre, double size)
      : centre_(std::move(centre)), size_(size), error_(least_error * size) {}

  Point local(const Point& x) const { return (x - centre_) / size_; }

  static Row monomials(const Point& x) {
    return {1,           x[0], x[1],        x[0] * x[0], x[0] * x[1],
            x[1] * x[1], x[2], x[0] * x[2], x[1] * x[2], x[2] * x[2]};
  }
  /// Their derivatives along an axis. Central differences are exact.
  static Row slopes(const Point& x, int axis) {
    Row row = monomials(x + unit_vector(axis) / 2);
    const Row behind = monomials(x - unit_vector(axis) / 2);
    for (int k = 0; k < terms; ++k) row[k] -= behind[k];
    return row;
  }

  double combined(const Row& row) const {
    double sum = 0;
    for (int k = 0; k < terms; ++k) sum += factors_[k] * row[k];
    return sum;
  }
  double value(const Point& x) const { return combined(monomials(x)); }
  Point gradient(const Point& x) const {
    return {combined(slopes(x, 0)), combined(slopes(x, 1)), combined(slopes(x, 2))};
  }

  /// Least squares for the values at the nodes. The normals weigh little: they only set the scale,
  /// and choose among quadrics that all pass through the nodes.
  bool fit(const std::vector<std::pair<Point, Point>>& samples, int dimension) {
    constexpr double weight_of_normals = 1e-10;
    const int size = dimension == 2 ? 6 : terms;
    Matrix gram = Matrix::Zero(size, size);
    const auto add = [&](const Row& row, double target, double weight) {
      for (int j = 0; j < size; ++j) {
        factors_[j] += weight * row[j] * target;
        for (int i = 0; i < size; ++i) gram(i, j) += weight * row[i] * row[j];
      }
    };
    for (const auto& [x, normal] : samples) {
      add(monomials(local(x)), 0, 1);
      for (int a = 0; a < dimension; ++a) add(slopes(local(x), a), normal[a], weight_of_normals);
    }
    return solve_dense(std::move(gram), factors_.data(), 1);
  }

  Point centre_;
  double size_;
  double error_;
  Row factors_{};
};

/// In 3D, the facets of a coarse cylinder or cone tilt along it too, by more than a fit or a play
/// allows. So each curved sheet that is a quadric takes that shape.
inline void follow_quadrics(Surfaces& surfaces) {
  if (surfaces.space->mesh().dimension() == 2) return;
  std::vector<double> turns(surfaces.sheets.size(), 0.0);
  for (const Tile& tile : surfaces.tiles)
    turns[tile.sheet] = std::max(turns[tile.sheet], tile.turn);
  for (int sheet = 0; sheet < count(turns); ++sheet) {
    const std::optional<SheetShape> shape =
        turns[sheet] > 0 ? SheetShape::of(surfaces, sheet) : std::nullopt;
    // Few nodes lie on many a quadric, which may have nothing to do with the facets.
    const auto agrees = [&](const Surfaces::NodeSide& side) {
      return side.sheet != sheet || (shape->normal(side.place) - side.normal).norm() < turns[sheet];
    };
    if (!shape || !std::ranges::all_of(surfaces.sides, agrees)) continue;
    surfaces.reshape(
        sheet, [&](const Point& x) { return shape->normal(x); },
        [&](const Point& x) -> Point { return x - shape->height(x) * shape->normal(x); });
  }
}

}  // namespace vhi::detail
