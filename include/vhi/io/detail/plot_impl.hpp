#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include "vhi/io/detail/canvas.hpp"
#include "vhi/io/plot.hpp"

namespace vhi {

namespace detail {

/// Maps the values along one axis of a plot to pixels.
class PlotAxis {
 public:
  PlotAxis(const Plot& plot, int axis, double from, double to)
      : logarithmic_(plot.logarithmic), from_(from), to_(to) {
    for (const Curve& curve : plot.curves) {
      for (const auto& point : curve.points) {
        const double value = scaled(point[axis]);
        require(std::isfinite(value), "curve \"", curve.label, "\" has the value ", point[axis],
                ", which the plot cannot show");
        low_ = std::min(low_, value);
        high_ = std::max(high_, value);
      }
    }
    require(low_ <= high_, "the plot has no points");
    const double size = std::max(std::abs(low_), std::abs(high_));
    const double margin = high_ - low_ > 1e-5 * size ? 0.04 * (high_ - low_)
                          : size > 0                 ? 0.1 * size
                                                     : 1;
    low_ -= margin;
    high_ += margin;
  }

  double pixel(double value) const {
    return from_ + (to_ - from_) * (scaled(value) - low_) / (high_ - low_);
  }

  std::vector<double> marks() const {
    if (!logarithmic_) return ticks(low_, high_);
    if (high_ - low_ < 0.8) return ticks(std::pow(10.0, low_), std::pow(10.0, high_));
    std::vector<double> values;
    const int stride = 1 + static_cast<int>(high_ - low_) / 9;
    for (int power = static_cast<int>(std::floor(low_)); power <= high_; power += stride) {
      for (const double digit : {1, 2, 5}) {
        const double value = digit * std::pow(10.0, power);
        if (scaled(value) >= low_ && scaled(value) <= high_ && (digit == 1 || high_ - low_ < 2.5))
          values.push_back(value);
      }
    }
    return values;
  }

 private:
  double scaled(double value) const { return logarithmic_ ? std::log10(value) : value; }

  bool logarithmic_;
  double from_;
  double to_;
  double low_ = infinity;
  double high_ = -infinity;
};

}  // namespace detail

VHI_INLINE void write_svg(const std::filesystem::path& path, const Plot& plot) {
  using detail::Canvas;
  // Okabe and Ito's colours, which colour-blind readers can tell apart.
  const std::array<const char*, 6> colours{"#0072b2", "#d55e00", "#009e73",
                                           "#cc79a7", "#e69f00", "#555555"};
  constexpr double left = 90;
  constexpr double right = 630;
  constexpr double top = 42;
  constexpr double bottom = 380;
  const detail::PlotAxis x(plot, 0, left, right);
  const detail::PlotAxis y(plot, 1, bottom, top);
  const int legend_rows = (detail::count(plot.curves) + 1) / 2;
  Canvas canvas(660, bottom + 60 + 20 * legend_rows);
  for (const double mark : x.marks()) {
    canvas.path(Canvas::to("M", x.pixel(mark), top) + Canvas::to("L", x.pixel(mark), bottom),
                "none", "#e4e4e4");
    canvas.label(x.pixel(mark), bottom + 18, detail::text(mark), "middle");
  }
  for (const double mark : y.marks()) {
    canvas.path(Canvas::to("M", left, y.pixel(mark)) + Canvas::to("L", right, y.pixel(mark)),
                "none", "#e4e4e4");
    canvas.label(left - 7, y.pixel(mark) + 4, detail::text(mark), "end");
  }
  canvas.path(Canvas::box(left, top, right - left, bottom - top), "none", "#333333");
  canvas.label((left + right) / 2, 26, plot.title, "middle", 16);
  canvas.label((left + right) / 2, bottom + 38, plot.x_label, "middle");
  canvas.label(20, (top + bottom) / 2, plot.y_label, "middle", 13, true);
  for (int k = 0; k < detail::count(plot.curves); ++k) {
    const Curve& curve = plot.curves[k];
    const char* colour = colours[k % colours.size()];
    const int row = k / 2;
    const double key_x = left + 280 * (k % 2);
    const double key_y = bottom + 60 + 20 * row;
    std::string line = Canvas::to("M", key_x, key_y) + "h28";
    for (const auto& point : curve.points) {
      line += Canvas::to(&point == curve.points.data() ? "M" : "L", x.pixel(point[0]),
                         y.pixel(point[1]));
      if (curve.markers) canvas.dot(x.pixel(point[0]), y.pixel(point[1]), colour);
    }
    if (curve.line) canvas.path(line, "none", colour, 1.8, curve.dashed);
    if (curve.markers) canvas.dot(key_x + 14, key_y, colour);
    canvas.label(key_x + 36, key_y + 4, curve.label, "start");
  }
  canvas.save(path);
}

}  // namespace vhi
