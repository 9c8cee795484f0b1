#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "vhi/models/detail/physics/step.hpp"

namespace vhi::detail {

/// Visits each Gauss point of a zone with each node that it has a positive share in.
inline void for_gauss_shares(const Step& step, const std::vector<ContactPoint>& contact, int zone,
                             FunctionRef<void(int point, int node, double weight)> visit) {
  for (int k = 0; k < count(step.contact); ++k) {
    const TracePoint& trace = step.contact[k].point;
    for (int i = 0; i < trace.size && contact[k].zone == zone; ++i) {
      const double weight = contact[k].weight * std::abs(trace.shapes[i]);
      if (weight > 0) visit(k, trace.nodes[i], weight);
    }
  }
}

/// For each node, the mean pressure of the Gauss points round it, and the state of one that
/// touches.
inline std::vector<ContactPoint> gauss_means(const Step& step,
                                             const std::vector<ContactPoint>& contact) {
  std::vector<ContactPoint> means;
  for (int zone = 0; zone < count(step.model.zones); ++zone) {
    if (step.model.zones[zone].contact.quadrature != Quadrature::gauss) continue;
    std::vector<int> nodes;
    for_gauss_shares(step, contact, zone,
                     [&](int /*k*/, int node, double /*weight*/) { nodes.push_back(node); });
    sort_unique(nodes);
    const int first = count(means);
    for (const int node : nodes) means.push_back({zone, node, step.model.space().position(node)});
    for_gauss_shares(step, contact, zone, [&](int k, int node, double weight) {
      ContactPoint& mean = means[first + (std::ranges::lower_bound(nodes, node) - nodes.begin())];
      mean.normal = contact[k].normal;
      mean.weight += weight;
      for (const auto member :
           {&ContactPoint::pressure, &ContactPoint::damage, &ContactPoint::wear})
        mean.*member += weight / mean.weight * (contact[k].*member - mean.*member);
      if (contact[k].state != ContactState::open) mean.state = contact[k].state;
    });
  }
  return means;
}

}  // namespace vhi::detail
