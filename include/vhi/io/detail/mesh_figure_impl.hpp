#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "vhi/io/detail/mesh_scene.hpp"
#include "vhi/io/mesh_figure.hpp"
#include "vhi/mesh/detail/geometry.hpp"

namespace vhi {

namespace detail {

/// Draws a scene. Only the larger cells of a plane mesh are polygons in the file, and all else is
/// pixels, so it stays small whatever the mesh.
class MeshPainter {
 public:
  MeshPainter(const MeshData& data, const MeshFigure& figure)
      : figure_(figure), scene_(data, figure), canvas_(page_width, page_height()) {}

  std::string paint() {
    if (scene_.solid) {
      draw_surface();
      draw_axes();
    } else {
      draw_cells();
      if (scene_.magnification != 0) draw_outline();
    }
    if (figure_.window)
      canvas_.path(Canvas::box(-2, -2, page_width + 4, page_height() + 4) +
                       Canvas::box(left + width, top, -width, scene_.height),
                   "white", "none");
    draw_legend();
    return canvas_.finished();
  }

 private:
  static constexpr double left = MeshScene::left;
  static constexpr double top = MeshScene::top;
  static constexpr double width = MeshScene::width;
  static constexpr double page_width = width + 160;
  /// A corner takes some 12 bytes.
  static constexpr int most_corners = 60'000;
  static constexpr int most_runs = 45'000;
  /// A smaller polygon would be all edge.
  static constexpr double least_outlined = 6;

  double page_height() const { return top + scene_.height + (scene_.solid ? 70 : 40); }

  /// The longer side of a polygon's box, or zero if it lies outside the figure.
  double extent(const std::vector<Vertex>& corners) const {
    const auto [x0, x1] = std::ranges::minmax(corners, {}, &Vertex::x);
    const auto [y0, y1] = std::ranges::minmax(corners, {}, &Vertex::y);
    if (x1.x < left || x0.x > left + width || y1.y < top || y0.y > top + scene_.height) return 0;
    return std::max(x1.x - x0.x, y1.y - y0.y);
  }

  std::vector<double> extents() const {
    std::vector<double> sizes(scene_.polygon_count());
    std::vector<Vertex> corners;
    for (int p = 0; p < count(sizes); ++p) {
      scene_.get_polygon(p, corners);
      sizes[p] = extent(corners);
    }
    return sizes;
  }

  /// The extent above which cells are drawn as polygons.
  double least_polygon(const std::vector<double>& sizes) const {
    constexpr double least = 2;
    std::vector<std::pair<double, int>> large;
    for (int c = 0; c < count(sizes); ++c) {
      if (sizes[c] > least) large.emplace_back(-sizes[c], count(scene_.mesh.cell(c)));
    }
    std::ranges::sort(large);
    int total = 0;
    for (const auto& [negated, size] : large) {
      total += size;
      if (total > most_corners) return -(1 + 1e-9) * negated;  // cells of one size stay together
    }
    return least;
  }

  void draw_cells() {
    const std::vector<double> sizes = extents();
    const double least = least_polygon(sizes);
    const bool any_small =
        std::ranges::any_of(sizes, [&](double size) { return size > 0 && size <= least; });
    Raster raster(left, top, width, scene_.height, 1);
    std::array<std::string, ColourScale::shades> outlined;
    std::array<std::string, ColourScale::shades> plain;
    std::vector<Vertex> corners;
    for (int c = 0; c < scene_.polygon_count(); ++c) {
      scene_.get_polygon(c, corners);
      const double size = sizes[c];
      if (size > 0 && any_small) raster.fill(corners, c);  // under polygons too, against seams
      if (size <= least) continue;
      std::string& commands =
          (size > least_outlined ? outlined : plain)[scene_.scale.shade(corners[0].value)];
      for (const Vertex& corner : corners)
        commands += Canvas::to(&corner == corners.data() ? "M" : " ", corner.x, corner.y);
      commands += "z";
    }
    const auto css = [](int shade) { return to_css(ColourScale::colour(shade)); };
    raster.draw(
        canvas_, most_runs,
        [&](int column, int row) { return scene_.scale.shade(raster.at(column, row).value); }, css);
    for (int shade = 0; shade < ColourScale::shades; ++shade) {
      if (!plain[shade].empty()) canvas_.path(plain[shade], css(shade), css(shade), 0.8);
    }
    for (int shade = 0; shade < ColourScale::shades; ++shade) {
      if (!outlined[shade].empty()) canvas_.path(outlined[shade], css(shade), "#202020", 0.3);
    }
  }

  /// The undeformed boundary. Of a fine one, the facets that lead from one pixel to the next.
  void draw_outline() {
    constexpr int most_lines = most_corners / 4;
    const Mesh& mesh = scene_.mesh;
    const bool fine = mesh.boundary_facet_count() > most_lines;
    std::string outline;
    int lines = 0;
    for (int f = 0; f < mesh.boundary_facet_count(); ++f) {
      std::vector ends{scene_.on_page(mesh.point(mesh.facet(f)[0])),
                       scene_.on_page(mesh.point(mesh.facet(f)[1]))};
      for (int k = 0; k < 2 && fine; ++k) ends[k] = {std::round(ends[k].x), std::round(ends[k].y)};
      if (extent(ends) == 0) continue;
      if (++lines > most_lines) return;  // it would hide the body
      outline += Canvas::to("M", ends[0].x, ends[0].y) + Canvas::to("L", ends[1].x, ends[1].y);
    }
    canvas_.path(outline, "none", "#999999", 0.8);
    outlined_ = true;
  }

  /// The cosine between a facet's normal and a lamp above the eye's left, from either side.
  static double brightness(const std::vector<Vertex>& corners) {
    const auto place = [&](int k) {
      return Point(corners[k].x - corners[0].x, corners[0].y - corners[k].y,
                   corners[k].nearness - corners[0].nearness);
    };
    Point normal(0, 0, 0);
    for (int k = 2; k < count(corners); ++k) normal += cross(place(k - 1), place(k));
    const Point lamp(-0.36, 0.48, 0.8);
    return normal.norm() > 0 ? std::abs(normal.dot(lamp)) / normal.norm() : 0;
  }

  void draw_surface() {
    // Edges have the level `lights`, and so are drawn last. The darkest facet still shows its
    // colour.
    constexpr int lights = 9;
    constexpr double edge_light = 0.55;
    constexpr double least_light = 0.65;
    constexpr double pitch = 0.7;
    constexpr int most_edge_pixels = 30'000;  // more would hide the colours
    Raster raster(left, top, width, scene_.height, pitch);
    std::vector<int> light(scene_.polygon_count());
    std::vector<bool> large(scene_.polygon_count());
    std::vector<Vertex> corners;
    for (int f = 0; f < scene_.polygon_count(); ++f) {
      scene_.get_polygon(f, corners);
      raster.fill(corners, f);
      light[f] = static_cast<int>(std::round((lights - 1) * brightness(corners)));
      large[f] = extent(corners) > 2 * least_outlined;
    }
    const auto on_edge = [&](int column, int row) {
      return large[raster.at(column, row).polygon] && raster.is_on_edge(column, row);
    };
    const bool edges = raster.count_pixels(on_edge) <= most_edge_pixels;
    const auto paint = [&](int column, int row) {
      const Raster::Pixel& pixel = raster.at(column, row);
      const bool edge = edges && on_edge(column, row);
      return (edge ? lights : light[pixel.polygon]) * ColourScale::shades +
             scene_.scale.shade(pixel.value);
    };
    raster.draw(canvas_, 2 * most_runs, paint, [](int number) {
      const int level = number / ColourScale::shades;
      return to_css(
          ColourScale::colour(number % ColourScale::shades),
          level == lights ? edge_light : least_light + (1 - least_light) * level / (lights - 1));
    });
  }

  void draw_axes() {
    constexpr double length = 22;
    const double x = left + 30;
    const double y = page_height() - 34;
    for (int a = 0; a < 3; ++a) {
      const Point axis = length * scene_.turned(unit_vector(a));
      if (std::hypot(axis.x(), axis.y()) < length / 10) continue;
      canvas_.path(Canvas::to("M", x, y) + Canvas::to("L", x + axis.x(), y - axis.y()), "none",
                   "#333333");
      canvas_.label(x + 1.35 * axis.x(), y + 4 - 1.35 * axis.y(), std::string(1, "xyz"[a]),
                    "middle", 12);
    }
  }

  void draw_legend() {
    canvas_.label(left + width / 2, 26, figure_.title, "middle", 16);
    std::string note =
        scene_.magnification != 0 ? text("displacement × ", scene_.magnification) : "";
    if (outlined_) note += "; grey: undeformed";
    if (!scene_.scale.note().empty()) note += (note.empty() ? "" : "; ") + scene_.scale.note();
    canvas_.label(left + width / 2, page_height() - 14, note, "middle", 12);
    if (!scene_.name.empty())
      scene_.scale.draw(canvas_, left + width + 20, top, scene_.height,
                        scene_.name == "von_mises" ? "von Mises stress" : scene_.name);
  }

  const MeshFigure& figure_;
  MeshScene scene_;
  Canvas canvas_;
  bool outlined_ = false;
};

}  // namespace detail

VHI_INLINE std::string to_svg(const MeshData& data, const MeshFigure& figure) {
  return detail::MeshPainter(data, figure).paint();
}

VHI_INLINE void write_svg(const std::filesystem::path& path, const MeshData& data,
                          const MeshFigure& figure) {
  write_file(path, to_svg(data, figure));
}

}  // namespace vhi
