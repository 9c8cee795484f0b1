#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "vhi/core/detail/vectors.hpp"
#include "vhi/io/detail/canvas.hpp"
#include "vhi/io/mesh_figure.hpp"
#include "vhi/mesh/detail/arrays.hpp"

namespace vhi {

namespace detail {

/// Draws a deformed 2D mesh. Cells of one colour share a path, and cells smaller than a pixel are
/// drawn as pixels, so the file stays small whatever the mesh.
class MeshPainter {
 public:
  MeshPainter(const MeshData& data, const MeshFigure& figure)
      : data_(data), figure_(figure), mesh_(data.mesh), points_(mesh_.points()) {
    require(mesh_.dimension() == 2, "only a 2D mesh can be drawn; write a VTU file for ParaView");
    check_sizes(data);
    deform();
    read_colours();
  }

  void save(const std::filesystem::path& path) {
    const auto [x0, y0, x1, y1] =
        figure_.window.value_or(bounds(bounds(empty, mesh_.points()), points_));
    require(x1 > x0 && y1 > y0, "the figure's window is empty");
    const double zoom = std::min(width / (x1 - x0), 520 / (y1 - y0));
    height_ = std::max(140.0, std::ceil(zoom * (y1 - y0)));
    const auto to_page = [&, x = (x0 + x1) / 2, y = (y0 + y1) / 2](const Point& p) {
      return Point(margin + width / 2 + zoom * (p.x() - x), top + height_ / 2 - zoom * (p.y() - y),
                   0);
    };
    for (Point& p : points_) p = to_page(p);
    Canvas canvas(width + 160, top + height_ + 40);
    draw_cells(canvas);
    std::string outline;
    for (int f = 0; f < mesh_.boundary_facet_count() && moved_; ++f) {
      for (const int k : {0, 1}) {
        const Point p = to_page(mesh_.point(mesh_.facet(f)[k]));
        outline += Canvas::to(k == 0 ? "M" : "L", p.x(), p.y());
      }
    }
    canvas.path(outline, "none", "#999999", 0.8);
    if (figure_.window)
      canvas.path(Canvas::box(0, 0, width + 160, top + height_ + 40) +
                      Canvas::box(margin + width, top, -width, height_),
                  "white", "none");
    draw_legend(canvas);
    canvas.save(path);
  }

 private:
  using Bounds = std::array<double, 4>;
  static constexpr Bounds empty{infinity, infinity, -infinity, -infinity};
  static constexpr double width = 560;
  static constexpr double margin = 20;
  static constexpr double top = 44;
  static constexpr int shades = 48;

  static Bounds bounds(Bounds box, const std::vector<Point>& points) {
    for (const Point& p : points)
      box = {std::min(box[0], p.x()), std::min(box[1], p.y()), std::max(box[2], p.x()),
             std::max(box[3], p.y())};
    return box;
  }

  /// From dark blue to yellow, ever lighter.
  static std::string colour(int shade) {
    constexpr std::array<std::array<double, 3>, 5> stops{
        {{48, 36, 110}, {42, 106, 160}, {36, 160, 140}, {130, 205, 85}, {250, 232, 60}}};
    const double at = 4 * (shade + 0.5) / shades;
    const int k = static_cast<int>(at);
    const auto channel = [&](int c) {
      return std::round(stops[k][c] + (at - k) * (stops[k + 1][c] - stops[k][c]));
    };
    return text("rgb(", channel(0), ",", channel(1), ",", channel(2), ")");
  }

  void deform() {
    const Matrix* u = find_array(data_.point_data, "displacement");
    moved_ = u != nullptr && u->rows() >= 2 && figure_.magnification != 0.0;
    if (!moved_) return;
    double most = 0;
    for (int i = 0; i < mesh_.node_count(); ++i)
      most = std::max(most, std::hypot((*u)(0, i), (*u)(1, i)));
    const Bounds box = bounds(empty, points_);
    const double visible = 0.08 * std::max(box[2] - box[0], box[3] - box[1]);
    magnification_ =
        figure_.magnification.value_or(most > 0 && most < visible ? round_down(visible / most) : 1);
    for (int i = 0; i < mesh_.node_count(); ++i)
      points_[i] += magnification_ * Point((*u)(0, i), (*u)(1, i), 0);
  }

  void read_colours() {
    name_ = figure_.colour;
    if (name_.empty())
      name_ = find_array(data_.cell_data, "von_mises") != nullptr ? "von_mises"
              : data_.point_data.empty()                          ? ""
                                                                  : data_.point_data[0].name;
    const Matrix* on_cells = find_array(data_.cell_data, name_);
    const Matrix* on_points = find_array(data_.point_data, name_);
    require(name_.empty() || on_cells != nullptr || on_points != nullptr, "there is no array \"",
            name_, "\" to colour the mesh by");
    const auto size = [](const Matrix& m, int j) {
      return m.rows() == 1 ? m(0, j) : std::sqrt(column_dot(m, j, m, j));
    };
    values_.assign(mesh_.cell_count(), 0);
    for (int c = 0; c < mesh_.cell_count() && !name_.empty(); ++c) {
      for (const int node : mesh_.cell(c))
        values_[c] += (on_cells != nullptr ? size(*on_cells, c) : size(*on_points, node)) /
                      count(mesh_.cell(c));
      require(std::isfinite(values_[c]), "array \"", name_, "\" is not finite in cell ", c);
    }
    // A singular corner must not use up the colours: the top 0.2% of the cells share the last.
    std::vector<double> sorted = values_;
    const auto cut = sorted.end() - 1 - count(sorted) / 500;
    std::nth_element(sorted.begin(), cut, sorted.end());
    low_ = *std::min_element(sorted.begin(), cut + 1);
    greatest_ = *std::max_element(cut, sorted.end());
    high_ = *cut - low_ > 1e-6 * std::abs(low_) ? *cut : low_;
  }

  void draw_cells(Canvas& canvas) const {
    constexpr double pixel = 2;
    constexpr int columns = static_cast<int>(width / pixel) + 1;
    std::vector<int> raster(columns * static_cast<std::size_t>(height_ / pixel + 1), -1);
    std::array<std::string, shades> outlined;
    std::array<std::string, shades> plain;
    for (int c = 0; c < mesh_.cell_count(); ++c) {
      const int shade = high_ > low_
                            ? static_cast<int>(std::min(
                                  shades - 1.0, shades * (values_[c] - low_) / (high_ - low_)))
                            : shades / 2;
      const Shape cell{2, points_, mesh_.cell(c)};
      const Point centre = cell.vertex_mean() - Point(margin, top, 0);
      const double size = cell.diameter();
      const double outside =
          std::max({-centre.x(), centre.x() - width, -centre.y(), centre.y() - height_});
      if (outside > size) continue;
      if (size < 1.2 * pixel) {
        if (outside <= 0)
          raster[static_cast<int>(centre.y() / pixel) * columns +
                 static_cast<int>(centre.x() / pixel)] = shade;
        continue;
      }
      std::string& commands = (size > 6 ? outlined : plain)[shade];
      for (int k = 0; k < cell.size(); ++k)
        commands += Canvas::to(k == 0 ? "M" : " ", cell[k].x(), cell[k].y());
      commands += "z";
    }
    for (int at = 0, run = 1; at < count(raster); at += run) {
      for (run = 1; (at + run) % columns != 0 && raster[at + run] == raster[at];) ++run;
      const int row = at / columns;
      if (raster[at] >= 0)
        plain[raster[at]] +=
            Canvas::box(margin + pixel * (at % columns), top + pixel * row, pixel * run, pixel);
    }
    for (int shade = 0; shade < shades; ++shade) {
      if (!plain[shade].empty()) canvas.path(plain[shade], colour(shade), colour(shade), 0.8);
    }
    for (int shade = 0; shade < shades; ++shade) {
      if (!outlined[shade].empty()) canvas.path(outlined[shade], colour(shade), "#202020", 0.3);
    }
  }

  void draw_legend(Canvas& canvas) const {
    canvas.label(margin + width / 2, 26, figure_.title, "middle", 16);
    std::string note = moved_ ? text("displacement × ", magnification_, "; grey: undeformed") : "";
    if (greatest_ > high_) note += text(moved_ ? "; " : "", "greatest value ", greatest_);
    canvas.label(margin + width / 2, top + height_ + 26, note, "middle", 12);
    if (name_.empty()) return;
    const double x = margin + width + 24;
    for (int shade = 0; shade < shades; ++shade)
      canvas.path(
          Canvas::box(x, top + height_ * (shades - 1 - shade) / shades, 16, height_ / shades),
          colour(shade), colour(shade));
    for (const double mark : ticks(low_, high_)) {
      canvas.label(x + 22,
                   top + 4 + height_ * (high_ > low_ ? (high_ - mark) / (high_ - low_) : 0.5),
                   text(mark), "start");
    }
    canvas.label(x + 104, top + height_ / 2, name_ == "von_mises" ? "von Mises stress" : name_,
                 "middle", 13, true);
  }

  const MeshData& data_;
  const MeshFigure& figure_;
  const Mesh& mesh_;
  std::vector<Point> points_;
  std::string name_;
  std::vector<double> values_;
  bool moved_ = false;
  double magnification_ = 1, low_ = 0, high_ = 0, greatest_ = 0, height_ = 0;
};

}  // namespace detail

VHI_INLINE void write_svg(const std::filesystem::path& path, const MeshData& data,
                          const MeshFigure& figure) {
  detail::MeshPainter(data, figure).save(path);
}

}  // namespace vhi
