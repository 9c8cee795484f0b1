#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/core/detail/message.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/laws/piecewise_linear.hpp"

namespace vhi {

namespace detail {

/// The sloping segments of a polyline graph of j'. The first and the last have no outer end.
class Polyline {
 public:
  explicit Polyline(const std::vector<std::array<double, 2>>& points) {
    require(points.size() >= 2, "a piecewise linear law needs at least two points");
    for (int k = 0; k < count(points); ++k) {
      const auto [z, force] = points[k];
      require(std::isfinite(z) && std::isfinite(force), "point ", k,
              " of a piecewise linear law is (", z, ", ", force, ")");
      require(k == 0 || points[k - 1][0] <= z,
              "the points of a piecewise linear law must ascend, but ", z, " follows ",
              points[std::max(k - 1, 0)][0]);
      require(k < 2 || points[k - 2][0] < z, "a piecewise linear law has three points at ", z,
              "; a jump takes two");
    }
    // A jump at either end has no segment to continue, so the graph stays level beyond it.
    if (points[0][0] == points[1][0]) segments_.push_back({points[0][0], points[0][1], 0});
    for (int k = 0; k + 1 < count(points); ++k) {
      const auto [z, force] = points[k];
      const double run = points[k + 1][0] - z;
      if (run > 0) segments_.push_back({z, force, (points[k + 1][1] - force) / run});
    }
    if (points.back()[0] == points[points.size() - 2][0]) {
      segments_.push_back({points.back()[0], points.back()[1], 0});
    }
    for (int k = 1; k < count(segments_); ++k) {
      segments_[k].energy = segments_[k - 1].value(segments_[k].from);
    }
    const double at_zero = segment(0).value(0);
    for (Segment& s : segments_) s.energy -= at_zero;
  }

  struct Segment {
    double from;
    double force;
    double slope;
    double energy = 0;

    double derivative(double z) const { return force + slope * (z - from); }
    double value(double z) const { return energy + (z - from) * (force + derivative(z)) / 2; }
  };

  const std::vector<Segment>& segments() const { return segments_; }
  const Segment& segment(double z) const {
    return *(
        std::ranges::upper_bound(segments_.begin() + 1, segments_.end(), z, {}, &Segment::from) -
        1);
  }

 private:
  std::vector<Segment> segments_;
};

}  // namespace detail

VHI_INLINE ScalarLaw piecewise_linear(const std::vector<std::array<double, 2>>& points) {
  const auto line = detail::share<const detail::Polyline>(points);
  detail::Term term{.value = [line](double z) { return line->segment(z).value(z); },
                    .derivative = [line](double z) { return line->segment(z).derivative(z); },
                    .second_derivative = [line](double z) { return line->segment(z).slope; },
                    .piecewise_linear = true,
                    .thread_safe = true,
                    .given = {points.front()[0], points.back()[0]}};
  for (const auto& segment : line->segments()) {
    if (&segment != line->segments().data()) term.kinks.push_back(segment.from);
    term.softening.slope = std::max(term.softening.slope, -segment.slope);
  }
  return detail::Access::make<ScalarLaw>(std::vector{std::move(term)}, -infinity, infinity);
}

}  // namespace vhi
