#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <string>
#include <vector>
#include <vhi/vhi.hpp>

#include "cli/html.hpp"
#include "cli/probes.hpp"
#include "cli/unique_names.hpp"

namespace cli {

/// The histories of a run as plots, in a memory that does not grow with the steps.
class HistoryPlots {
 public:
  explicit HistoryPlots(double end) : end_(end) {}

  void add(const vhi::Solution& step, const std::vector<Reading>& readings) {
    time_ = step.time;
    next_ = 0;
    UniqueNames zones;
    for (std::size_t k = 0; k < std::min(step.zones.size(), most_items); ++k) {
      const std::string name = zones(shortened(step.zones[k].name, longest_label));
      add_vector(forces, name, step.zones[k].force);
      add_value(pressures, name, step.zones[k].max_pressure);
    }
    UniqueNames supports;
    for (std::size_t k = 0; k < std::min(step.reactions.size(), most_items); ++k)
      add_vector(reactions, supports(shortened(step.reactions[k].name, longest_label)),
                 step.reactions[k].force);
    for (std::size_t k = 0; k < std::min(readings.size(), most_items); ++k)
      add_vector(probes, "probe " + std::to_string(k), readings[k].displacement);
    add_value(energies, "strain", step.energy.strain);
    add_value(energies, "kinetic", step.energy.kinetic);
    add_value(energies, "dissipated", step.energy.dissipated);
    add_value(energies, "potential", step.energy.potential);
    add_value(energies, "work", step.energy.work);
    add_value(energies, "imbalance", step.energy.imbalance());
  }

  /// The greatest curves of each, without those that are only rounding beside the others.
  std::vector<vhi::Plot> plots() const {
    constexpr double negligible = 1e-7;
    constexpr std::size_t colours = 6;
    constexpr std::size_t most_markers = 40;
    std::vector<vhi::Plot> all{{"Contact forces", "t", "force"},
                               {"Peak pressures", "t", "pressure"},
                               {"Reactions", "t", "force"},
                               {"Displacements of the probes", "t", "displacement"},
                               {"Energies", "t", "energy"}};
    std::vector<Series> sorted = series_;
    std::ranges::sort(sorted, {},
                      [](const Series& one) { return std::pair(-one.greatest, one.label); });
    std::vector<double> greatest(all.size());
    for (const Series& one : sorted) {
      greatest[one.plot] = std::max(greatest[one.plot], one.greatest);
      if (!(one.greatest > negligible * greatest[one.plot]) ||
          all[one.plot].curves.size() == 2 * colours)
        continue;
      vhi::Curve curve{one.label,
                       {},
                       true,
                       one.spans.size() <= most_markers,
                       all[one.plot].curves.size() >= colours};
      for (const auto& [least, most] : one.spans) {
        curve.points.push_back(std::min(least, most));
        if (least != most) curve.points.push_back(std::max(least, most));
      }
      all[one.plot].curves.push_back(curve);
    }
    std::erase_if(all, [](const vhi::Plot& plot) { return plot.curves.empty(); });
    return all;
  }

 private:
  /// Of the zones, of the supports and of the probes.
  static constexpr std::size_t most_items = 100;
  static constexpr int forces = 0, pressures = 1, reactions = 2, probes = 3, energies = 4;
  static constexpr std::size_t longest_label = 24;
  /// About a plot's width in pixels.
  static constexpr int spans = 500;

  /// The time and the value of the least and of the greatest in a span of time.
  struct Extremes {
    std::array<double, 2> least;
    std::array<double, 2> most;
  };

  struct Series {
    int plot = 0;
    std::string label{};
    std::vector<Extremes> spans{};
    double greatest = 0;  ///< In size.
  };

  int span_of(double time) const { return static_cast<int>(spans * time / end_); }

  /// Each step gives its values in the same order.
  void add_value(int plot, const std::string& label, double value) {
    if (next_ == series_.size()) series_.push_back({plot, label});
    Series& one = series_[next_++];
    if (!std::isfinite(value)) return;
    one.greatest = std::max(one.greatest, std::abs(value));
    const std::array point{time_, value};
    if (one.spans.empty() || span_of(one.spans.back().least[0]) != span_of(time_))
      one.spans.push_back({point, point});
    if (value < one.spans.back().least[1]) one.spans.back().least = point;
    if (value > one.spans.back().most[1]) one.spans.back().most = point;
  }

  void add_vector(int plot, const std::string& name, const vhi::Point& value) {
    for (int a = 0; a < 3; ++a) add_value(plot, name + ", " + "xyz"[a], value[a]);
  }

  double end_;
  double time_ = 0;
  std::vector<Series> series_;
  std::size_t next_ = 0;
};

}  // namespace cli
