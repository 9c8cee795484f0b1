#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <locale>
#include <sstream>
#include <string>
#include <vector>
#include <vhi/vhi.hpp>

#include "cli/probes.hpp"

// The content of summary.json.
namespace cli {

inline std::string to_json(const toml::table& table) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out << toml::json_formatter(table) << '\n';
  return out.str();
}

/// JSON has no infinity, so such a number is left out.
inline toml::table finite_numbers(const std::vector<std::pair<const char*, double>>& numbers) {
  toml::table table;
  for (const auto& [key, value] : numbers) {
    if (std::isfinite(value)) table.insert(key, value);
  }
  return table;
}

inline toml::array components(const vhi::Point& v) {
  return toml::array{v.x() + 0.0, v.y() + 0.0, v.z() + 0.0};
}

template <class Strings>
toml::array strings(const Strings& list) {
  toml::array array;
  for (const std::string& item : list) array.push_back(item);
  return array;
}

inline std::int64_t active_points(const vhi::Solution& solution) {
  return std::ranges::count_if(
      solution.contact, [](const auto& point) { return point.state != vhi::ContactState::open; });
}

inline toml::table summary(const vhi::Audit& audit) {
  toml::table table{{"passed", audit.passed()}};
  for (const vhi::AuditCheck& check : audit.checks) {
    toml::table figures = finite_numbers({{"figure", check.figure}, {"limit", check.limit}});
    figures.insert("place", components(check.place));
    table.insert(check.name, figures);
  }
  return table;
}

/// What follows a peak pressure in a sentence.
inline const char* remark_on(vhi::PeakNote note) {
  if (note == vhi::PeakNote::singular) return ", on a singular edge: it grows with refinement";
  return note == vhi::PeakNote::unresolved ? ", unresolved: refine the mesh there" : "";
}

/// What the summary tells of the solution, and of each step.
inline toml::table forces(const vhi::Solution& solution, const std::vector<Reading>& readings) {
  toml::array zones;
  for (const vhi::ZoneResult& zone : solution.zones)
    zones.push_back(toml::table{{"name", zone.name},
                                {"force", components(zone.force)},
                                {"moment", components(zone.moment)},
                                {"max_pressure", zone.max_pressure + 0.0},
                                {"peak_place", components(zone.peak_place)},
                                {"peak_note", to_string(zone.peak_note)},
                                {"overlap", zone.overlap}});
  toml::array probes;
  for (const auto& [at, displacement, s] : readings)
    probes.push_back(toml::table{{"at", components(at)},
                                 {"displacement", components(displacement)},
                                 {"stress", toml::array{s[0], s[1], s[2], s[3], s[4], s[5]}}});
  const vhi::Energy& energy = solution.energy;
  toml::array reactions;
  for (const auto& [name, force, moment] : solution.reactions)
    reactions.push_back(
        toml::table{{"on", name}, {"force", components(force)}, {"moment", components(moment)}});
  return toml::table{{"time", solution.time},
                     {"iterations", solution.result.iterations()},
                     {"jumped", solution.result.jumped},
                     {"contact_force", components(solution.contact_force())},
                     {"active_nodes", active_points(solution)},
                     {"audit", summary(solution.audit)},
                     {"reactions", reactions},
                     {"zones", zones},
                     {"probes", probes},
                     {"energy", finite_numbers({{"strain", energy.strain},
                                                {"kinetic", energy.kinetic},
                                                {"dissipated", energy.dissipated},
                                                {"work", energy.work},
                                                {"potential", energy.potential},
                                                {"initial", energy.initial},
                                                {"imbalance", energy.imbalance()}})}};
}

inline toml::table summary(const vhi::Solution& solution, const std::vector<Reading>& readings) {
  const vhi::Result& result = solution.result;
  toml::table table = solution.converged() ? forces(solution, readings)
                                           : toml::table{{"time", solution.time},
                                                         {"iterations", result.iterations()},
                                                         {"message", result.message}};
  if (solution.converged()) table.insert_or_assign("jumped", !solution.jumps.empty());
  if (result.status == vhi::Status::rejected) table.insert("audit", summary(solution.audit));
  table.insert("format", 1);
  table.insert("converged", result.converged());
  table.insert("status", to_string(result.status));
  table.insert("unknowns", solution.unknowns);
  table.insert("linear_iterations", result.linear_iterations());
  table.insert("residuals", finite_numbers({{"equilibrium", result.residual.equilibrium},
                                            {"complementarity", result.residual.complementarity},
                                            {"penetration", result.residual.penetration}}));
  return table;
}

inline toml::table summary(const vhi::Uniqueness& check) {
  toml::table table = finite_numbers({{"nonconvexity", check.nonconvexity},
                                      {"trace_eigenvalue", check.trace_eigenvalue},
                                      {"trace_constant", check.trace_constant},
                                      {"monotonicity", check.monotonicity},
                                      {"energy_ratio", check.energy_ratio}});
  table.insert("guaranteed", check.guaranteed);
  table.insert("smallness_holds", check.smallness_holds);
  table.insert("message", check.message);
  return table;
}

}  // namespace cli
