#pragma once

#include <functional>
#include <map>
#include <set>
#include <vector>

#include "vhi/core/problem.hpp"
#include "vhi/time/detail/erased_state.hpp"
#include "vhi/time/detail/motion.hpp"

namespace vhi::detail {

/// An `Evolution`, as the user has stated it. The maps and the set are of sites.
struct EvolutionData {
  Problem problem;
  TimeMatrices matrices{};
  std::vector<MemoryMaker> memories{};
  std::function<Vector(double)> load{};
  std::map<int, std::function<SiteVector(double)>> offsets{};
  std::map<int, StatefulMaker> laws{};
  std::set<int> on_velocity{};
  Vector u{};
  Vector velocity{};
};

}  // namespace vhi::detail
