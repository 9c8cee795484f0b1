#pragma once

#include <array>
#include <cstdio>
#include <string>

#include "cli/output_folder.hpp"
#include "cli/run_record.hpp"
#include "cli/summary.hpp"

namespace cli {

inline std::string printed(const vhi::Point& v, int dimension) {
  std::array<char, 64> text{};
  std::snprintf(text.data(), text.size(), dimension == 2 ? "(%g, %g)" : "(%g, %g, %g)", v.x() + 0.0,
                v.y() + 0.0, v.z() + 0.0);
  return text.data();
}

/// What `vhi solve` prints at its end.
inline void print_summary(const vhi::Solution& solution, const RunRecord& run,
                          const OutputFolder& out) {
  const vhi::Result& result = solution.result;
  for (const std::string& warning : run.warnings)
    std::fprintf(stderr, "warning: %s\n", warning.c_str());
  if (!result.converged())
    std::fprintf(stderr, "vhi: %s: no solution at t = %g: %s\n", run.case_file.c_str(),
                 solution.time, result.message.c_str());
  std::printf("status         %s after %d iterations, %d unknowns\n",
              std::string(to_string(result.status)).c_str(), run.iterations, solution.unknowns);
  std::string events;
  for (const auto& [kind, count] : run.events)
    events +=
        (events.empty() ? "" : ", ") + std::string(to_string(kind)) + ": " + std::to_string(count);
  if (!events.empty()) std::printf("events         %s\n", events.c_str());
  if (result.converged()) {
    const int d = solution.mesh().dimension();
    std::printf("contact force  %s\n", printed(solution.contact_force(), d).c_str());
    for (const vhi::ZoneResult& zone : solution.zones)
      std::printf("  zone %s: force %s, peak pressure %g%s%s\n", zone.name.c_str(),
                  printed(zone.force, d).c_str(), zone.max_pressure,
                  zone.max_pressure > 0 ? (" at " + printed(zone.peak_place, d)).c_str() : "",
                  remark_on(zone.peak_note));
    std::printf("active nodes   %d of %zu\n", static_cast<int>(active_points(solution)),
                solution.contact.size());
  }
  if (!solution.jumps.empty())
    std::printf("jumps          to another branch in %zu step(s), first at t = %g\n",
                solution.jumps.size(), solution.jumps.front());
  if (result.converged() && solution.velocity.size() > 0) {
    const vhi::Energy& energy = solution.energy;
    std::printf("energy         strain %g, kinetic %g, dissipated %g, work %g, imbalance %.2g\n",
                energy.strain, energy.kinetic, energy.dissipated, energy.work, energy.imbalance());
  }
  if (run.estimate)
    std::printf("error          about %.2g%% after %zu meshes\n", 100 * run.estimate->relative,
                run.levels.size());
  if (run.uniqueness) std::printf("uniqueness     %s\n", run.uniqueness->message.c_str());
  std::printf("time           %.2f s\nfiles          %s:", run.seconds,
              out.path().string().c_str());
  for (const std::string& name : out.names()) {
    if (!name.starts_with("step_")) std::printf(" %s", name.c_str());
  }
  std::printf("%s\n", out.names().contains("solution.pvd") ? " step_*.vtu" : "");
}

}  // namespace cli
