#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include "vhi/figures/contact_figures.hpp"
#include "vhi/figures/detail/map_painter.hpp"
#include "vhi/figures/detail/zone_chart.hpp"
#include "vhi/models/detail/physics/medium.hpp"

namespace vhi {

namespace detail {

inline std::vector<ContactPoint> points_of(const std::vector<ContactPoint>& all, int zone) {
  std::vector<ContactPoint> points;
  std::ranges::copy_if(all, std::back_inserter(points),
                       [zone](const ContactPoint& point) { return point.zone == zone; });
  return points;
}

inline void require_zone(const Solution& solution, int zone) {
  require(solution.converged(), "a result that has not converged has no contact forces to draw");
  require(zone >= 0 && zone < count(solution.zones), "there is no contact zone ", zone,
          "; the solution has ", count(solution.zones), ", which count from 0");
}

/// Whether a stretch of the boundary that is not in the zone lies between two of its points.
inline bool lie_apart(const AnySpace& space, const ContactPoint& a, const ContactPoint& b) {
  constexpr double margin = 1.3;
  if (!(a.weight > 0 && b.weight > 0)) return false;
  const double lengths = a.weight / space.girth(a.position) + b.weight / space.girth(b.position);
  return (a.position - b.position).norm() > margin * lengths;
}

/// Adds a zone's curves, and returns the name of their abscissa.
inline std::string add_tractions(Plot& plot, const AnySpace& space,
                                 std::vector<ContactPoint> points, const std::string& suffix) {
  constexpr int most_markers = 70;
  const ZoneChart chart(points, 2);
  const auto abscissa = [&](const ContactPoint& point) { return chart.place(point.position)[0]; };
  std::erase_if(points, [&](const ContactPoint& point) {
    return abscissa(point) < chart.low[0] || abscissa(point) > chart.high[0] ||
           !chart.shows(point.normal);
  });
  std::ranges::sort(points, {}, abscissa);
  Curve pressure{"pressure" + suffix, {}, true, count(points) <= most_markers};
  Curve friction{"friction" + suffix};
  Curve stick{"sticks" + suffix, {}, false, true};
  for (int k = 0; k < count(points); ++k) {
    const ContactPoint& point = points[k];
    const double at = abscissa(point);
    if (k > 0 && lie_apart(space, points[k - 1], point)) {
      for (Curve* curve : {&pressure, &friction})
        curve->points.insert(curve->points.end(), {{abscissa(points[k - 1]), 0}, {at, 0}});
    }
    const double shear =
        std::copysign(point.friction.norm(), point.friction.dot(chart.onward(point.position)));
    pressure.points.push_back({at, point.pressure});
    friction.points.push_back({at, shear});
    if (point.state == ContactState::stick) stick.points.push_back({at, shear});
  }
  plot.curves.push_back(pressure);
  if (std::ranges::any_of(friction.points, [](const auto& point) { return point[1] != 0; }))
    plot.curves.push_back(friction);
  if (!stick.points.empty()) plot.curves.push_back(stick);
  return chart.labels[0];
}

/// One map below the other, with one scale of colours.
inline std::string draw_faces(const std::vector<ZoneFace>& faces, const ColourScale& scale,
                              const ContactMap& map) {
  constexpr int most_faces = 6;
  constexpr int most_runs = 60'000;
  const int shown = std::min(count(faces), most_faces);
  std::vector<MapPainter> painters;
  painters.reserve(shown);
  double height = shown < count(faces) ? 24 : 0;
  for (int k = 0; k < shown; ++k)
    height += painters.emplace_back(faces[k], map.states, scale).page_height();
  Canvas canvas(MapPainter::page_width, height);
  double y = 0;
  for (int k = 0; k < shown; ++k) {
    const Point& facing = faces[k].area_vector;
    const std::string which = faces[k].is_flat() ? "facing " + name_of(facing / facing.norm())
                                                 : text("curved face ", k + 1);
    canvas.open_group(0, y, 1);
    painters[k].paint(canvas,
                      shown == 1 ? map.title : map.title + (map.title.empty() ? "" : ", ") + which,
                      most_runs / shown);
    canvas.close_group();
    y += painters[k].page_height();
  }
  if (shown < count(faces))
    canvas.label(MapPainter::page_width / 2, y + 12,
                 text(count(faces) - shown, " more faces carry less"), "middle");
  return canvas.finished();
}

}  // namespace detail

VHI_INLINE Plot traction_plot(const Solution& solution, std::optional<int> zone) {
  detail::require(solution.mesh().dimension() == 2,
                  "a traction plot is for 2D; in 3D, draw a ContactMap");
  detail::require_zone(solution, zone.value_or(0));
  const int first = zone.value_or(0);
  const int end = zone ? *zone + 1 : detail::count(solution.zones);
  Plot plot{"Tractions on the contact boundary", "", "traction"};
  for (int k = first; k < end; ++k) {
    const std::vector<ContactPoint> points = detail::points_of(solution.contact, k);
    if (points.empty()) continue;
    const std::string along =
        detail::add_tractions(plot, *detail::Access::data(solution).space, points,
                              end - first > 1 ? ", " + solution.zones[k].name : "");
    if (plot.x_label.empty()) plot.x_label = along;
    if (plot.x_label != along) plot.x_label = "position along each zone, or its angle in degrees";
  }
  return plot;
}

VHI_INLINE std::string to_svg(const Solution& solution, const ContactMap& map) {
  detail::require(solution.mesh().dimension() == 3,
                  "a ContactMap is for 3D; in 2D, take traction_plot");
  detail::require_zone(solution, map.zone);
  auto points = detail::points_of(detail::Access::gauss_means(solution), map.zone);
  if (points.empty()) points = detail::points_of(solution.contact, map.zone);
  const std::vector<detail::ZoneFace> faces = detail::FaceFinder(solution.mesh(), points).faces();
  detail::require(!faces.empty(), "the zone has only single nodes, and no surface to draw");
  std::vector<double> pressures(points.size() + 1);  // the scale includes zero
  std::ranges::transform(points, pressures.begin(), &ContactPoint::pressure);
  return detail::draw_faces(faces, detail::ColourScale(std::move(pressures), 0), map);
}

VHI_INLINE void write_svg(const std::filesystem::path& path, const Solution& solution,
                          const ContactMap& map) {
  write_file(path, to_svg(solution, map));
}

}  // namespace vhi
