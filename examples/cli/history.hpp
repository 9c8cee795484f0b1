#pragma once

#include <string>
#include <vector>
#include <vhi/vhi.hpp>

#include "cli/probes.hpp"
#include "cli/unique_names.hpp"

namespace cli {

/// One step's row of history.csv, and the titles that go with it.
class HistoryRow {
 public:
  HistoryRow(const vhi::Solution& step, const std::vector<Reading>& readings)
      : row_(vhi::format_number(step.time)) {
    UniqueNames unique;
    for (const vhi::ZoneResult& zone : step.zones) {
      const std::string name = unique("zone:" + zone.name);
      add_vector(name + ":f", zone.force);
      add_number(name + ":max_pressure", zone.max_pressure);
    }
    for (const vhi::Reaction& reaction : step.reactions)
      add_vector(unique("reaction:" + reaction.name) + ":f", reaction.force);
    for (std::size_t k = 0; k < readings.size(); ++k) {
      const std::string name = "probe:" + std::to_string(k);
      add_vector(name + ":u", readings[k].displacement);
      int component = 0;
      for (const char* axes : {"xx", "yy", "zz", "xy", "yz", "xz"})
        add_number(name + ":s" + axes, readings[k].stress[component++]);
    }
    add_number("energy:strain", step.energy.strain);
    add_number("energy:kinetic", step.energy.kinetic);
    add_number("energy:dissipated", step.energy.dissipated);
    add_number("energy:work", step.energy.work);
    add_number("energy:potential", step.energy.potential);
    add_number("energy:imbalance", step.energy.imbalance());
  }

  std::string header() const { return header_ + '\n'; }
  std::string row() const { return row_ + '\n'; }

 private:
  /// Every title begins with a word of ours, so a spreadsheet never takes a user's name for a
  /// formula.
  void add_number(const std::string& title, double value) {
    std::string quoted = "\"";
    for (const char c : title) quoted += c == '"' ? "\"\"" : std::string(1, c);
    header_ +=
        "," + (title.find_first_of("\",;\t\r\n") == std::string::npos ? title : quoted + "\"");
    row_ += "," + vhi::format_number(value);
  }

  void add_vector(const std::string& title, const vhi::Point& value) {
    for (int a = 0; a < 3; ++a) add_number(title + "xyz"[a], value[a]);
  }

  std::string header_ = "time";
  std::string row_;
};

}  // namespace cli
