#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "vhi/contact/detail/geometry/arc.hpp"
#include "vhi/contact/detail/obstacle/level_set.hpp"

namespace vhi::detail {

/// Finds the point of an obstacle that reaches furthest towards an edge of the body.
class EdgeSearch {
 public:
  struct Tip {
    double along;  ///< The edge's s.
    Point point;
  };

  /// It looks along `outward`, from the displaced edge.
  EdgeSearch(const LevelSet& obstacle, const Arc& edge, Point outward)
      : obstacle_(obstacle), edge_(edge), outward_(std::move(outward)), length_(edge.length()) {}

  /// From the edge moved by `shift`, and continued a little beyond its ends. The best of some
  /// samples is improved by golden sections.
  std::optional<Tip> tip(const Point& shift = Point::Zero()) const {
    constexpr int divisions = 8;
    constexpr int sections = 40;
    constexpr double golden = 0.381966;
    Sample best = sample(0, shift);
    for (int k = 1; k <= divisions; ++k) best = nearer(best, sample(1.0 * k / divisions, shift));
    double low = best.along - 1.0 / divisions;
    double high = best.along + 1.0 / divisions;
    for (int k = 0; k < sections; ++k) {
      const bool upper = high - best.along > best.along - low;
      const Sample next = sample(best.along + golden * ((upper ? high : low) - best.along), shift);
      const bool gains = next.cost < best.cost;
      (upper == gains ? low : high) = gains ? best.along : next.along;
      best = nearer(best, next);
    }
    const auto [misses, height] = best.cost;
    if (misses) return std::nullopt;
    return Tip{best.along, edge_.at(best.along) + shift + height * outward_};
  }

 private:
  /// A line that misses the obstacle is ranked by its function, which leads towards a thin blade.
  struct Sample {
    double along;
    std::pair<bool, double> cost;  ///< Whether it misses, and the height or else the function.
  };

  static Sample nearer(const Sample& a, const Sample& b) { return b.cost < a.cost ? b : a; }

  Sample sample(double s, const Point& shift) const {
    constexpr double first_step = 1.0 / 64;
    const Point x = edge_.at(s) + shift;
    const double value = obstacle_(x);
    const std::optional<double> height =
        obstacle_.height(x, outward_, first_step * length_, value > 0 ? length_ : obstacle_.size);
    return {s, {!height, height.value_or(value > 0 ? value : infinity)}};
  }

  const LevelSet& obstacle_;
  Arc edge_;
  Point outward_;
  double length_;
};

}  // namespace vhi::detail
