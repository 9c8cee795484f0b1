#pragma once

#include <optional>
#include <vector>
#include <vhi/analysis/detail/find_cell.hpp>
#include <vhi/models/detail/physics/model_data.hpp>
#include <vhi/vhi.hpp>

namespace cli {

/// One `[[probe]]`.
struct ProbePoint {
  vhi::Point at;
  vhi::Selection region;
};

struct Reading {
  vhi::Point at;
  vhi::Point displacement;
  std::array<double, 6> stress;  ///< xx, yy, zz, xy, yz, xz.
};

inline bool body_holds(const vhi::Model& model, const ProbePoint& point) {
  const vhi::detail::Locator locator(model.mesh(), point.region);
  return find_cell(vhi::detail::Access::data(model).space(), locator, point.at) >= 0;
}

inline std::vector<Reading> read_probes(const std::vector<ProbePoint>& points,
                                        const vhi::Solution& solution) {
  std::vector<Reading> readings;
  std::optional<vhi::Probe> probe;  // its search tree serves all probes in a row with one region
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!probe || points[k].region.groups != points[k - 1].region.groups)
      probe.emplace(solution, points[k].region);
    const vhi::Tensor s = probe->stress(points[k].at);
    readings.push_back({points[k].at,
                        (*probe)(points[k].at),
                        {s(0, 0), s(1, 1), s(2, 2), s(0, 1), s(1, 2), s(0, 2)}});
  }
  return readings;
}

}  // namespace cli
