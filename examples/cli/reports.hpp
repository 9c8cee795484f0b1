#pragma once

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <locale>
#include <numbers>
#include <sstream>
#include <string>
#include <vector>
#include <vhi/vhi.hpp>

#include "cli/probes.hpp"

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

/// What the summary tells of the solution, and of each step.
inline toml::table forces(const vhi::Solution& solution, const std::vector<Reading>& readings) {
  toml::array zones;
  for (const auto& [name, force, pressure, overlap] : solution.zones)
    zones.push_back(toml::table{{"name", name},
                                {"force", components(force)},
                                {"max_pressure", pressure + 0.0},
                                {"overlap", overlap}});
  toml::array probes;
  for (const auto& [at, displacement, s] : readings)
    probes.push_back(toml::table{{"at", components(at)},
                                 {"displacement", components(displacement)},
                                 {"stress", toml::array{s[0], s[1], s[2], s[3], s[4], s[5]}}});
  const vhi::Energy& energy = solution.energy;
  toml::array reactions;
  for (const auto& [name, force] : solution.reactions)
    reactions.push_back(toml::table{{"on", name}, {"force", components(force)}});
  return toml::table{{"time", solution.time},
                     {"iterations", solution.result.iterations()},
                     {"jumped", solution.result.jumped},
                     {"contact_force", components(solution.contact_force())},
                     {"active_nodes", active_points(solution)},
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

inline toml::table summary(const vhi::Solution& solution, const std::vector<ProbePoint>& probes) {
  const vhi::Result& result = solution.result;
  toml::table table = solution.converged() ? forces(solution, read_probes(probes, solution))
                                           : toml::table{{"time", solution.time},
                                                         {"iterations", result.iterations()},
                                                         {"message", result.message}};
  if (solution.converged()) table.insert_or_assign("jumped", !solution.jumps.empty());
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

inline std::string contact_csv(const vhi::Solution& solution) {
  std::string csv =
      "x,y,z,ux,uy,uz,penetration,pressure,tx,ty,tz,state,zone,weight,nx,ny,nz,damage,wear\n";
  const auto add = [&](const vhi::Point& v) {
    for (int a = 0; a < 3; ++a) csv += vhi::format_number(v[a]) + ",";
  };
  for (const vhi::ContactPoint& point : solution.contact) {
    add(point.position);
    add(point.displacement);
    csv += vhi::format_number(point.penetration) + "," + vhi::format_number(point.pressure) + ",";
    add(point.friction);
    csv += std::string(to_string(point.state)) + "," + std::to_string(point.zone) + "," +
           vhi::format_number(point.weight) + ",";
    add(point.normal);
    csv += vhi::format_number(point.damage) + "," + vhi::format_number(point.wear) + "\n";
  }
  return csv;
}

/// Each zone against x or y, whichever it extends further along; or against the angle if it turns
/// back on itself.
inline vhi::Plot traction_plot(const vhi::Solution& solution) {
  vhi::Plot plot{"Tractions on the contact boundary", "", "traction"};
  for (auto begin = solution.contact.begin(); begin != solution.contact.end();) {
    const auto end = std::find_if(begin, solution.contact.end(),
                                  [&](const auto& point) { return point.zone != begin->zone; });
    vhi::Point facing = vhi::Point::Zero();
    vhi::Point centre = vhi::Point::Zero();
    for (auto point = begin; point != end; ++point) {
      facing += point->weight * point->normal;
      centre += point->position / static_cast<double>(end - begin);
    }
    const int axis = std::abs(facing.x()) > std::abs(facing.y()) ? 1 : 0;
    const bool winds = std::any_of(begin, end, [&](const auto& point) {
      return point.normal[1 - axis] * facing[1 - axis] <= 0;
    });
    const std::string along = winds ? "angle in degrees" : axis == 0 ? "x" : "y";
    const std::string zone = end - begin < std::ssize(solution.contact)
                                 ? ", zone " + std::to_string(begin->zone + 1) + " along " + along
                                 : "";
    plot.x_label = zone.empty() ? along : "position";
    vhi::Curve pressure{"pressure" + zone, {}, true, end - begin <= 70};
    vhi::Curve friction{"friction" + zone, {}, true, end - begin <= 70};
    for (auto point = begin; point != end; ++point) {
      const vhi::Point arm = point->position - centre;
      const double at =
          winds ? std::atan2(arm.y(), arm.x()) * 180 / std::numbers::pi : point->position[axis];
      pressure.points.push_back({at, point->pressure});
      friction.points.push_back(
          {at, point->friction.y() * point->normal.x() - point->friction.x() * point->normal.y()});
    }
    for (vhi::Curve* curve : {&pressure, &friction}) std::ranges::sort(curve->points);
    plot.curves.insert(plot.curves.end(), {pressure, friction});
    begin = end;
  }
  return plot;
}

}  // namespace cli
