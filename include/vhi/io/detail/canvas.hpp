#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "vhi/core/detail/message.hpp"
#include "vhi/io/detail/escape.hpp"

namespace vhi::detail {

/// An SVG drawing on a white page, in pixels from the upper left.
class Canvas {
 public:
  Canvas(double width, double height)
      : out_(text(
            R"(<svg xmlns="http://www.w3.org/2000/svg" width=")", width, R"(" height=")", height,
            R"(" viewBox="0 0 )", width, " ", height,
            R"(" font-family="Helvetica, Arial, sans-serif" font-size="13" stroke-linejoin="round">)",
            "\n", R"(<rect width="100%" height="100%" fill="white"/>)", "\n")) {}

  /// One command of a path, to a tenth of a pixel.
  static std::string to(const char* command, double x, double y) {
    return text(command, std::round(10 * x) / 10, " ", std::round(10 * y) / 10);
  }
  static std::string box(double x, double y, double width, double height) {
    return to("M", x, y) + text("h", width, "v", height, "h", -width, "z");
  }

  void path(const std::string& commands, const std::string& fill, const std::string& stroke,
            double width = 1, bool dashed = false) {
    out_ +=
        text("<path d=\"", commands, "\" fill=\"", fill, "\" stroke=\"", stroke,
             "\" stroke-width=\"", width, dashed ? "\" stroke-dasharray=\"6 4\"/>\n" : "\"/>\n");
  }

  void dot(double x, double y, const std::string& colour) {
    out_ += text("<circle cx=\"", x, "\" cy=\"", y, R"(" r="3" fill=")", colour, "\"/>\n");
  }

  void label(double x, double y, const std::string& words, const char* anchor, int size = 13,
             bool upright = false) {
    out_ += text("<text transform=\"translate(", x, " ", y, upright ? ") rotate(-90" : "",
                 ")\" text-anchor=\"", anchor, "\" font-size=\"", size, "\">", escape_xml(words),
                 "</text>\n");
  }

  /// Until the group is closed, coordinates count from (x, y) in this unit.
  void open_group(double x, double y, double unit) {
    out_ += text("<g transform=\"translate(", x, " ", y, ") scale(", unit, ")\">\n");
  }
  void close_group() { out_ += "</g>\n"; }

  std::string finished() const { return out_ + "</svg>\n"; }

 private:
  std::string out_;
};

/// The greatest of 1, 2 or 5 times a power of ten that does not exceed a positive number.
inline double round_down(double value) {
  const double power = std::pow(10.0, std::floor(std::log10(value)));
  return power * (value >= 5 * power ? 5 : value >= 2 * power ? 2 : 1);
}

/// Round numbers in a range.
inline std::vector<double> ticks(double low, double high) {
  std::vector<double> values;
  if (!(high > low)) return {low};
  const double step = round_down((high - low) / 3.5);
  for (int k = 0; k < 12; ++k) {
    const double value = (std::ceil(low / step - 1e-9) + k) * step + 0.0;
    if (value <= high + 1e-9 * step) values.push_back(value);
  }
  return values;
}

}  // namespace vhi::detail
