#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "vhi/core/types.hpp"
#include "vhi/io/detail/canvas.hpp"

namespace vhi::detail {

/// Red, green and blue, from 0 to 255.
using Colour = std::array<double, 3>;

inline std::string to_css(const Colour& colour, double light = 1) {
  return text("rgb(", std::round(light * colour[0]), ",", std::round(light * colour[1]), ",",
              std::round(light * colour[2]), ")");
}

/// Maps values to shades from dark blue to yellow, ever lighter.
class ColourScale {
 public:
  static constexpr int shades = 48;

  ColourScale() = default;

  /// Over the range of some values. A singular corner must not use up the colours, so the greatest
  /// `outliers` share the last.
  ColourScale(std::vector<double> values, int outliers) {
    const auto cut = values.end() - 1 - outliers;
    std::nth_element(values.begin(), cut, values.end());
    low_ = *std::min_element(values.begin(), cut + 1);
    greatest_ = *std::max_element(cut, values.end());
    // All but the outliers may be alike, as when a contact is small.
    high_ = differs(*cut) ? *cut : differs(greatest_) ? greatest_ : low_;
  }

  int shade(double value) const {
    if (!(high_ > low_)) return shades / 2;
    return static_cast<int>(
        std::clamp(shades * (value - low_) / (high_ - low_), 0.0, shades - 1.0));
  }

  static Colour colour(int shade) {
    constexpr std::array<Colour, 5> stops{
        {{48, 36, 110}, {42, 106, 160}, {36, 160, 140}, {130, 205, 85}, {250, 232, 60}}};
    const double at = 4 * (shade + 0.5) / shades;
    const int k = static_cast<int>(at);
    Colour mixed{};
    for (int c = 0; c < 3; ++c) mixed[c] = stops[k][c] + (at - k) * (stops[k + 1][c] - stops[k][c]);
    return mixed;
  }

  /// What the bar leaves out, if anything.
  std::string note() const {
    return greatest_ > high_ && differs(greatest_) ? text("greatest value ", greatest_) : "";
  }

  /// An upright bar with its upper left corner at (x, y). It is 115 pixels wide with its labels.
  void draw(Canvas& canvas, double x, double y, double height, const std::string& name) const {
    for (int k = 0; k < shades; ++k) {
      const std::string css = to_css(colour(high_ > low_ ? k : shades / 2));
      canvas.path(Canvas::box(x, y + height * (shades - 1 - k) / shades, 16, height / shades), css,
                  css);
    }
    for (const double mark : ticks(low_, high_)) {
      const double down = high_ > low_ ? (high_ - mark) / (high_ - low_) : 0.5;
      canvas.label(x + 22, y + 4 + height * down, text(mark), "start");
    }
    canvas.label(x + 108, y + height / 2, name, "middle", 13, true);
  }

 private:
  bool differs(double value) const { return value - low_ > 1e-6 * std::abs(low_); }

  double low_ = 0;
  double high_ = 0;
  double greatest_ = 0;
};

}  // namespace vhi::detail
