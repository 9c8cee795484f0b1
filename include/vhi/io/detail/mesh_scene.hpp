#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "vhi/core/detail/vectors.hpp"
#include "vhi/io/detail/colour_scale.hpp"
#include "vhi/io/detail/raster.hpp"
#include "vhi/io/figure_options.hpp"
#include "vhi/mesh/detail/arrays.hpp"
#include "vhi/mesh/detail/geometry.hpp"
#include "vhi/mesh/mesh_data.hpp"

namespace vhi::detail {

/// What a figure shows of a mesh: its displaced nodes on the page, and a value for each polygon's
/// corners. The polygons are the cells in 2D, and the boundary's facets in 3D.
class MeshScene {
 public:
  // The box that holds the mesh.
  static constexpr double left = 20;
  static constexpr double top = 44;
  static constexpr double width = 560;

  MeshScene(const MeshData& data, const MeshFigure& figure)
      : mesh(data.mesh), solid(mesh.dimension() == 3), points_(mesh.points()) {
    check_sizes(data);
    deform(data, figure);
    if (solid) look_from(figure.view);
    frame(figure);
    choose_array(data, figure.colour);
    find_scale();
  }

  int polygon_count() const { return solid ? mesh.boundary_facet_count() : mesh.cell_count(); }

  void get_polygon(int p, std::vector<Vertex>& corners) const {
    const auto nodes = solid ? mesh.facet(p) : mesh.cell(p);
    corners.clear();
    double mean = 0;
    for (const int node : nodes) {
      corners.push_back(on_page(points_[node]));
      corners.back().value = value(on_cells_ ? (solid ? mesh.facet_cell(p) : p) : node);
      mean += corners.back().value / count(nodes);
    }
    if (solid) return;
    for (Vertex& corner : corners) corner.value = mean;
  }

  /// The nearness is in the page's units too.
  Vertex on_page(const Point& x) const {
    const Point seen = turned(x);
    return {left + width / 2 + zoom_ * (seen.x() - centre_[0]),
            top + height / 2 - zoom_ * (seen.y() - centre_[1]), zoom_ * seen.z()};
  }

  /// To the right, upward, and towards the eye.
  Point turned(const Point& x) const { return {right_.dot(x), up_.dot(x), eye_.dot(x)}; }

  const Mesh& mesh;
  const bool solid;
  double height = 0;
  double magnification = 0;  ///< Zero if the mesh is not displaced.
  std::string name;          ///< Of the array that gives the colour.
  ColourScale scale;

 private:
  /// Any more would turn cells inside out, and sink bodies that touch into each other.
  static constexpr double most_stretch = 0.6;

  void deform(const MeshData& data, const MeshFigure& figure) {
    const Matrix* u = find_array(data.point_data, "displacement");
    if (u == nullptr || u->rows() < mesh.dimension()) return;
    const auto moved = [&](int i) { return Point((*u)(0, i), (*u)(1, i), solid ? (*u)(2, i) : 0); };
    double most = 0;
    Bounds box;
    for (int i = 0; i < mesh.node_count(); ++i) {
      require(std::isfinite(moved(i).norm()), "the displacement of node ", i, " is not finite");
      most = std::max(most, moved(i).norm());
      box.add(points_[i]);
    }
    const Point sides = box.high - box.low;
    const double visible = 0.08 * std::max({sides.x(), sides.y(), sides.z()});
    const double wanted =
        most > 0 ? std::min(visible / most, most_stretch / greatest_stretch(moved)) : 1;
    magnification =
        figure.magnification.value_or(wanted > 1 && std::isfinite(wanted) ? round_down(wanted) : 1);
    require(std::isfinite(magnification), "the figure's magnification is not finite");
    for (int i = 0; i < mesh.node_count(); ++i) points_[i] += magnification * moved(i);
  }

  /// The greatest relative change of length between corners that follow each other in a cell.
  double greatest_stretch(FunctionRef<Point(int)> moved) const {
    double greatest = 0;
    for (int c = 0; c < mesh.cell_count(); ++c) {
      const auto nodes = mesh.cell(c);
      for (int k = 0, a = nodes.back(); k < count(nodes); a = nodes[k++]) {
        const Point side = points_[nodes[k]] - points_[a];
        greatest =
            std::max(greatest, std::abs(side.dot(moved(nodes[k]) - moved(a))) / side.squaredNorm());
      }
    }
    return greatest;
  }

  /// The z axis points upward on the page; seen along it, the y axis does.
  void look_from(const std::array<double, 3>& view) {
    eye_ = Point(view[0], view[1], view[2]);
    require(eye_.norm() > 0 && std::isfinite(eye_.norm()), "the figure's view is no direction");
    eye_ /= eye_.norm();
    const double level = std::hypot(eye_.x(), eye_.y());
    right_ = level > 0 ? Point(-eye_.y(), eye_.x(), 0) / level : Point(eye_.z(), 0, 0);
    up_ = cross(eye_, right_);
  }

  void frame(const MeshFigure& figure) {
    constexpr double tallest = 520;
    constexpr double lowest = 140;
    require(!solid || !figure.window, "a figure's window has a meaning only in 2D");
    std::array<double, 4> box{infinity, infinity, -infinity, -infinity};
    for (int i = 0; i < mesh.node_count(); ++i) {
      for (const Point& p : {turned(points_[i]), turned(solid ? points_[i] : mesh.point(i))})
        box = {std::min(box[0], p.x()), std::min(box[1], p.y()), std::max(box[2], p.x()),
               std::max(box[3], p.y())};
    }
    const auto [x0, y0, x1, y1] = figure.window.value_or(box);
    require(x1 > x0 && y1 > y0 && std::isfinite(x1 - x0 + y1 - y0), "the figure's window is empty");
    zoom_ = std::min(width / (x1 - x0), tallest / (y1 - y0));
    height = std::max(lowest, std::ceil(zoom_ * (y1 - y0)));
    centre_ = {(x0 + x1) / 2, (y0 + y1) / 2};
  }

  /// Of a name that both have, 2D takes the cells' array. A surface takes the points', because a
  /// cell's value belongs to its centre.
  void choose_array(const MeshData& data, const std::string& wanted) {
    name = wanted;
    if (name.empty() && find_array(data.cell_data, "von_mises") != nullptr) name = "von_mises";
    if (name.empty() && !data.point_data.empty()) name = data.point_data[0].name;
    const Matrix* of_cells = find_array(data.cell_data, name);
    const Matrix* of_points = find_array(data.point_data, name);
    on_cells_ = of_cells != nullptr && (!solid || of_points == nullptr);
    array_ = on_cells_ ? of_cells : of_points;
    require(name.empty() || array_ != nullptr, "there is no array \"", name,
            "\" to colour the mesh by");
  }

  double value(int j) const {
    if (array_ == nullptr) return 0;
    const Matrix& m = *array_;
    const double size = m.rows() == 1 ? m(0, j) : std::sqrt(column_dot(m, j, m, j));
    require(std::isfinite(size), "array \"", name, "\" is not finite ",
            on_cells_ ? "in cell " : "at node ", j);
    return size;
  }

  void find_scale() {
    constexpr int values_per_outlier = 500;
    std::vector<double> values;
    std::vector<Vertex> corners;
    for (int p = 0; p < polygon_count(); ++p) {
      get_polygon(p, corners);
      for (int k = 0; k < (solid ? count(corners) : 1); ++k) values.push_back(corners[k].value);
    }
    const int outliers = count(values) / values_per_outlier;
    scale = ColourScale(std::move(values), outliers);
  }

  std::vector<Point> points_;
  Point right_ = Point(1, 0, 0);
  Point up_ = Point(0, 1, 0);
  Point eye_ = Point(0, 0, 1);
  double zoom_ = 1;
  std::array<double, 2> centre_{};
  const Matrix* array_ = nullptr;
  bool on_cells_ = false;
};

}  // namespace vhi::detail
