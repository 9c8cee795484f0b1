#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <set>
#include <string>
#include <utility>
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

/// The line through some pixels. Of a run in one column, it keeps the ends and the extremes.
inline std::string thinned_line(const std::vector<std::array<double, 2>>& pixels) {
  std::string line;
  for (int begin = 0, end = 0; begin < count(pixels); begin = end) {
    std::array kept{begin, begin, begin, begin};
    for (; end < count(pixels) && std::floor(pixels[end][0]) == std::floor(pixels[begin][0]);
         ++end) {
      if (pixels[end][1] < pixels[kept[1]][1]) kept[1] = end;
      if (pixels[end][1] > pixels[kept[2]][1]) kept[2] = end;
      kept[3] = end;
    }
    if (kept[1] > kept[2]) std::swap(kept[1], kept[2]);
    for (int k = 0; k < count(kept); ++k) {
      if (k == 0 || kept[k] != kept[k - 1])
        line += Canvas::to(line.empty() ? "M" : "L", pixels[kept[k]][0], pixels[kept[k]][1]);
    }
  }
  return line;
}

/// Leaves out the dots that an earlier one nearly covers.
inline void draw_markers(Canvas& canvas, const std::vector<std::array<double, 2>>& pixels,
                         const char* colour) {
  constexpr double pitch = 2;
  std::set<std::pair<int, int>> taken;
  for (const auto& [x, y] : pixels) {
    if (taken.emplace(static_cast<int>(x / pitch), static_cast<int>(y / pitch)).second)
      canvas.dot(x, y, colour);
  }
}

}  // namespace detail

VHI_INLINE std::string to_svg(const Plot& plot) {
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
    std::vector<std::array<double, 2>> pixels = curve.points;
    for (auto& point : pixels) point = {x.pixel(point[0]), y.pixel(point[1])};
    if (curve.line)
      canvas.path(Canvas::to("M", key_x, key_y) + "h28" + detail::thinned_line(pixels), "none",
                  colour, 1.8, curve.dashed);
    if (curve.markers) detail::draw_markers(canvas, pixels, colour);
    if (curve.markers) canvas.dot(key_x + 14, key_y, colour);
    canvas.label(key_x + 36, key_y + 4, curve.label, "start");
  }
  return canvas.finished();
}

VHI_INLINE void write_svg(const std::filesystem::path& path, const Plot& plot) {
  write_file(path, to_svg(plot));
}

}  // namespace vhi
