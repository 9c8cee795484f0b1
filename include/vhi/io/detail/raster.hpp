#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "vhi/core/types.hpp"
#include "vhi/detail/function_ref.hpp"
#include "vhi/io/detail/canvas.hpp"

namespace vhi::detail {

/// A corner of a polygon on the page.
struct Vertex {
  double x = 0;
  double y = 0;
  double nearness = 0;  ///< Where polygons overlap, the nearest is seen.
  double value = 0;
};

/// A box of the page as pixels. Its drawing has a bounded size, however many polygons go into it.
class Raster {
 public:
  struct Pixel {
    int polygon = -1;  ///< -1 for none.
    double nearness = -infinity;
    double value = 0;
  };

  /// `pitch` is the side of a pixel, in the units of the page.
  Raster(double left, double top, double width, double height, double pitch)
      : left_(left),
        top_(top),
        pitch_(pitch),
        columns_(static_cast<int>(std::ceil(width / pitch))),
        rows_(static_cast<int>(std::ceil(height / pitch))),
        pixels_(static_cast<std::size_t>(columns_) * rows_) {}

  /// Fills a simple polygon, and interpolates first along its edges and then along each row.
  void fill(std::span<const Vertex> corners, int polygon) {
    double low = infinity;
    double high = -infinity;
    for (const Vertex& corner : corners) {
      low = std::min(low, corner.y);
      high = std::max(high, corner.y);
    }
    for (int row = first_from(low - top_, rows_); row < first_from(high - top_, rows_); ++row) {
      find_crossings(corners, top_ + (row + 0.5) * pitch_);
      for (int k = 0; k + 1 < count(crossings_); k += 2)
        fill_span(row, crossings_[k], crossings_[k + 1], polygon);
    }
  }

  /// Whether the pixel lies beside another polygon or none, to the right of it or below it.
  bool is_on_edge(int column, int row) const {
    const int own = at(column, row).polygon;
    return (column + 1 < columns_ && at(column + 1, row).polygon != own) ||
           (row + 1 < rows_ && at(column, row + 1).polygon != own);
  }

  const Pixel& at(int column, int row) const { return pixels_[row * columns_ + column]; }

  /// Of those that have a polygon, the pixels at whose column and row a condition holds.
  int count_pixels(FunctionRef<bool(int, int)> condition) const {
    int found = 0;
    for (int k = 0; k < count(pixels_); ++k)
      found += pixels_[k].polygon >= 0 && condition(k % columns_, k / columns_) ? 1 : 0;
    return found;
  }

  /// `paint` gives a small number to each pixel that has a polygon, and `css` a colour to each
  /// number. Runs of one colour become lines. Where they are too many, the pixels grow. A run takes
  /// some 12 bytes.
  void draw(Canvas& canvas, int most_runs, FunctionRef<int(int, int)> paint,
            FunctionRef<std::string(int)> css) const {
    constexpr double overlap = 1.6;  // of the lines, against seams when the figure is scaled
    std::vector<std::string> paths;
    int stride = 1;
    while (trace(stride, paint, paths) > most_runs) ++stride;
    canvas.open_group(left_, top_ + stride * pitch_ / 2, stride * pitch_);
    for (int number = 0; number < count(paths); ++number) {
      if (!paths[number].empty()) canvas.path(paths[number], "none", css(number), overlap);
    }
    canvas.close_group();
  }

 private:
  /// The first row or column whose centre lies at or beyond a distance from the box's edge.
  int first_from(double distance, int size) const {
    return static_cast<int>(std::clamp(std::ceil(distance / pitch_ - 0.5), 0.0, 1.0 * size));
  }

  static Vertex between(const Vertex& a, const Vertex& b, double share) {
    return {a.x + share * (b.x - a.x), a.y + share * (b.y - a.y),
            a.nearness + share * (b.nearness - a.nearness), a.value + share * (b.value - a.value)};
  }

  void find_crossings(std::span<const Vertex> corners, double y) {
    crossings_.clear();
    for (int k = 0; k < count(corners); ++k) {
      const Vertex& a = corners[k];
      const Vertex& b = corners[(k + 1) % count(corners)];
      if ((a.y <= y) != (b.y <= y)) crossings_.push_back(between(a, b, (y - a.y) / (b.y - a.y)));
    }
    std::ranges::sort(crossings_, {}, &Vertex::x);
  }

  void fill_span(int row, const Vertex& from, const Vertex& to, int polygon) {
    const int end = first_from(to.x - left_, columns_);
    for (int column = first_from(from.x - left_, columns_); column < end; ++column) {
      const double x = left_ + (column + 0.5) * pitch_;
      const Vertex here = between(from, to, (x - from.x) / (to.x - from.x));
      Pixel& pixel = pixels_[row * columns_ + column];
      if (here.nearness > pixel.nearness) pixel = {polygon, here.nearness, here.value};
    }
  }

  /// Makes the paths of every `stride`-th pixel, and returns the number of runs.
  int trace(int stride, FunctionRef<int(int, int)> paint, std::vector<std::string>& paths) const {
    paths.clear();
    int runs = 0;
    std::vector<int> line((columns_ + stride - 1) / stride);
    for (int row = 0; row < rows_; row += stride) {
      for (int k = 0; k < count(line); ++k)
        line[k] = at(k * stride, row).polygon < 0 ? -1 : paint(k * stride, row);
      for (int begin = 0, end = 0; begin < count(line); begin = end) {
        while (end < count(line) && line[end] == line[begin]) ++end;
        if (line[begin] < 0) continue;
        if (line[begin] >= count(paths)) paths.resize(line[begin] + 1);
        paths[line[begin]] += text("M", begin, " ", row / stride, "h", end - begin, ".6");
        ++runs;
      }
    }
    return runs;
  }

  double left_;
  double top_;
  double pitch_;
  int columns_;
  int rows_;
  std::vector<Pixel> pixels_;
  std::vector<Vertex> crossings_;
};

}  // namespace vhi::detail
