#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/summary.hpp"

namespace cli {

/// What a run has found besides its last solution.
struct RunRecord {
  std::string case_file{};
  double seconds = 0;
  int iterations = 0;  ///< Of all steps.
  int linear_iterations = 0;
  std::map<vhi::EventKind, int> events{};  ///< Of all steps and meshes.
  std::vector<std::string> notices{};      ///< About the mesh.
  std::vector<std::string> notice_codes{};
  std::vector<std::string> warnings{};
  std::vector<std::string> warning_codes{};
  std::vector<Reading> readings{};  ///< Of the probes, in a converged solution.
  toml::array levels{};             ///< Of an adaptive run.
  std::optional<vhi::Estimate> estimate{};
  std::optional<vhi::Uniqueness> uniqueness{};

  void count_effort(const vhi::Solution& solution) {
    iterations += solution.result.iterations();
    linear_iterations += solution.result.linear_iterations();
  }

  void count_events(const vhi::Solution& solution) {
    for (const vhi::Event& event : solution.result.events) ++events[event.kind];
  }

  void warn(const std::string& code, const std::string& warning) {
    warning_codes.push_back(code);
    warnings.push_back(warning);
  }

  void add_to(toml::table& report) const {
    report.insert_or_assign("iterations", iterations);
    report.insert_or_assign("linear_iterations", linear_iterations);
    toml::table counts;
    for (const auto& [kind, count] : events) counts.insert(to_string(kind), count);
    report.insert("events", counts);
    report.insert("seconds", seconds);
    report.insert("warnings", strings(warnings));
    report.insert("warning_codes", strings(warning_codes));
    report.insert("notices", strings(notices));
    report.insert("notice_codes", strings(notice_codes));
    if (!levels.empty()) report.insert("adapt", levels);
    if (uniqueness) report.insert("uniqueness", summary(*uniqueness));
  }
};

}  // namespace cli
