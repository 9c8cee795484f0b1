#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "vhi/figures/detail/zone_chart.hpp"
#include "vhi/figures/detail/zone_faces.hpp"
#include "vhi/io/detail/colour_scale.hpp"
#include "vhi/io/detail/raster.hpp"

namespace vhi::detail {

/// Draws one face of a 3D contact zone in its chart.
class MapPainter {
 public:
  static constexpr double page_width = 720;

  MapPainter(const ZoneFace& face, bool states, const ColourScale& scale)
      : states_(states), chart_(all_points(face), 3), scale_(scale) {
    for (const std::vector<ContactPoint>& facet : face.facets) {
      if (chart_.shows(facet[0].normal)) add_polygon(facet);
    }
    frame();
  }

  double page_height() const { return top + height_ + 56; }

  void paint(Canvas& canvas, const std::string& title, int most_runs) const {
    draw_polygons(canvas, most_runs);
    draw_frame(canvas);
    canvas.label(left + widest / 2, 26, title, "middle", 16);
    const double x = left + width_ + 20;
    if (!states_) scale_.draw(canvas, x, top, height_, "contact pressure");
    for (int state = 0; state < count(state_colours) && states_; ++state) {
      canvas.path(Canvas::box(x, top + 26 * state, 16, 16), state_colours[state], "#333333");
      canvas.label(x + 22, top + 26 * state + 13,
                   std::string(to_string(static_cast<ContactState>(state))), "start");
    }
  }

 private:
  static constexpr double left = 90;
  static constexpr double top = 44;
  static constexpr double widest = 490;
  static constexpr double tallest = 420;
  static constexpr double narrowest = 140;
  static constexpr std::array state_colours{"#e4e4e4", "#0072b2", "#e69f00"};

  struct Corner {
    ZoneChart::Place place;
    double pressure;
    ContactState state;
    bool idle;
  };

  static std::vector<ContactPoint> all_points(const ZoneFace& face) {
    std::vector<ContactPoint> points;
    for (const auto& facet : face.facets) points.insert(points.end(), facet.begin(), facet.end());
    return points;
  }

  /// One that the chart's seam cuts is drawn on both sides.
  void add_polygon(const std::vector<ContactPoint>& facet) {
    std::vector<Corner> corners(facet.size());
    std::ranges::transform(facet, corners.begin(), [&](const ContactPoint& point) {
      return Corner{chart_.place(point.position), point.pressure, point.state, is_idle(point)};
    });
    constexpr double turn = ZoneChart::full_turn;
    const auto [least, most] = std::ranges::minmax(corners, {}, &Corner::place);
    if (chart_.unrolled && most.place[0] - least.place[0] > turn / 2) {
      for (Corner& corner : corners) corner.place[0] += corner.place[0] < 0 ? turn : 0;
      polygons_.push_back(corners);
      for (Corner& corner : corners) corner.place[0] -= turn;
    }
    polygons_.push_back(std::move(corners));
  }

  /// The chart's window and every facet that touches, as far as the zone reaches.
  void frame() {
    for (int a = 0; a < 2; ++a) {
      std::array zone{infinity, -infinity};
      std::array wanted{chart_.low[a], chart_.high[a]};
      for (const auto& corners : polygons_) {
        const bool touches = !std::ranges::all_of(corners, &Corner::idle);
        for (const Corner& corner : corners) {
          const double x = corner.place[a];
          zone = {std::min(zone[0], x), std::max(zone[1], x)};
          if (touches) wanted = {std::min(wanted[0], x), std::max(wanted[1], x)};
        }
      }
      const double limit = a == 0 && chart_.unrolled ? ZoneChart::full_turn / 2 : infinity;
      low_[a] = std::max({zone[0], wanted[0], -limit});
      high_[a] = std::min({zone[1], wanted[1], limit});
      require(high_[a] > low_[a], "the zone has no area to draw");
    }
    // Both axes have one scale, unless that would leave a thin strip.
    const double shape = chart_.unrolled ? 0.6 : (high_[1] - low_[1]) / (high_[0] - low_[0]);
    width_ = std::clamp(tallest / shape, narrowest, widest);
    height_ = std::clamp(widest * shape, narrowest, tallest);
  }

  double page_x(double x) const { return left + width_ * (x - low_[0]) / (high_[0] - low_[0]); }
  double page_y(double y) const { return top + height_ * (high_[1] - y) / (high_[1] - low_[1]); }

  void draw_polygons(Canvas& canvas, int most_runs) const {
    constexpr int open = ColourScale::shades;
    Raster raster(left, top, width_, height_, 1);
    for (const auto& corners : polygons_)
      states_ ? fill_states(raster, corners) : fill_pressure(raster, corners);
    const auto paint = [&](int column, int row) {
      const Raster::Pixel& pixel = raster.at(column, row);
      return states_ ? pixel.polygon : pixel.polygon == 0 ? open : scale_.shade(pixel.value);
    };
    raster.draw(canvas, most_runs, paint, [&](int number) -> std::string {
      if (states_) return state_colours[number];
      return number == open ? state_colours[0] : to_css(ColourScale::colour(number));
    });
  }

  Vertex vertex(const Corner& corner) const {
    // Where facets overlap in the chart, the one that bears more is seen.
    const double nearness = corner.state == ContactState::open ? -1 : std::abs(corner.pressure);
    return {page_x(corner.place[0]), page_y(corner.place[1]), nearness, corner.pressure};
  }

  /// A facet that is open everywhere gets the number 0.
  void fill_pressure(Raster& raster, const std::vector<Corner>& corners) const {
    std::vector<Vertex> vertices(corners.size());
    std::ranges::transform(corners, vertices.begin(), [&](const Corner& c) { return vertex(c); });
    raster.fill(vertices, std::ranges::max(vertices, {}, &Vertex::nearness).nearness < 0 ? 0 : 1);
  }

  /// Each corner's state goes to the part between it, the middles of its edges and the centre.
  void fill_states(Raster& raster, const std::vector<Corner>& corners) const {
    const int size = count(corners);
    Vertex centre;
    for (const Corner& corner : corners) {
      centre.x += vertex(corner).x / size;
      centre.y += vertex(corner).y / size;
    }
    for (int k = 0; k < size; ++k) {
      const Vertex own = vertex(corners[k]);
      const auto towards = [&](int other) {
        const Vertex end = vertex(corners[other % size]);
        return Vertex{(own.x + end.x) / 2, (own.y + end.y) / 2, own.nearness};
      };
      centre.nearness = own.nearness;
      raster.fill(std::array{own, towards(k + 1), centre, towards(k + size - 1)},
                  static_cast<int>(corners[k].state));
    }
  }

  void draw_frame(Canvas& canvas) const {
    constexpr double label_room = 60;
    const double bottom = top + height_;
    canvas.path(Canvas::box(left, top, width_, height_), "none", "#333333");
    double last = -infinity;
    for (const double mark : ticks(low_[0], high_[0])) {
      if (page_x(mark) < last + label_room) continue;
      last = page_x(mark);
      canvas.path(Canvas::to("M", last, bottom) + "v4", "none", "#333333");
      canvas.label(last, bottom + 20, text(mark), "middle");
    }
    for (const double mark : ticks(low_[1], high_[1])) {
      canvas.path(Canvas::to("M", left, page_y(mark)) + "h-4", "none", "#333333");
      canvas.label(left - 7, page_y(mark) + 4, text(mark), "end");
    }

    canvas.label(left + width_ / 2, bottom + 42, chart_.labels[0], "middle");
    canvas.label(20, top + height_ / 2, chart_.labels[1], "middle", 13, true);
  }

  bool states_;
  ZoneChart chart_;
  std::vector<std::vector<Corner>> polygons_;
  ZoneChart::Place low_{};
  ZoneChart::Place high_{};
  double width_ = 0;
  double height_ = 0;
  ColourScale scale_;
};

}  // namespace vhi::detail
