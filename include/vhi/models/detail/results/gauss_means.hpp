#pragma once

#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "vhi/models/detail/physics/step.hpp"

namespace vhi::detail {

/// For each node, the mean pressure of the Gauss points round it, and the state of one that
/// touches.
inline std::vector<ContactPoint> gauss_means(const Step& step,
                                             const std::vector<ContactPoint>& contact) {
  std::map<std::pair<int, int>, ContactPoint> means;
  for (int k = 0; k < count(step.contact); ++k) {
    const TracePoint& trace = step.contact[k].point;
    for (int i = 0; i < trace.size && trace.size > 1; ++i) {
      const double weight = contact[k].weight * std::abs(trace.shapes[i]);
      if (!(weight > 0)) continue;
      ContactPoint& mean = means[{contact[k].zone, trace.nodes[i]}];
      mean.zone = contact[k].zone;
      mean.node = trace.nodes[i];
      mean.position = step.model.space().position(mean.node);
      mean.normal = contact[k].normal;
      mean.weight += weight;
      for (const auto member :
           {&ContactPoint::pressure, &ContactPoint::damage, &ContactPoint::wear})
        mean.*member += weight / mean.weight * (contact[k].*member - mean.*member);
      if (contact[k].state != ContactState::open) mean.state = contact[k].state;
    }
  }
  std::vector<ContactPoint> points;
  points.reserve(means.size());
  for (const auto& entry : means) points.push_back(entry.second);
  return points;
}

}  // namespace vhi::detail
