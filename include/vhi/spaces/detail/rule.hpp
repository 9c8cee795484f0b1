#pragma once

#include <array>
#include <vector>

namespace vhi::detail {

/// Points as barycentric coordinates in a simplex, and weights that sum to 1.
struct RulePoint {
  std::array<double, 4> at;
  double weight;
};

using Rule = std::vector<RulePoint>;

}  // namespace vhi::detail
