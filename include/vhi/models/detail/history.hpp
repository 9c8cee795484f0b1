#pragma once

#include <memory>
#include <string>
#include <vector>

#include "vhi/contact/detail/stage.hpp"
#include "vhi/models/solution.hpp"

namespace vhi::detail {

/// What the next load step needs of the last one. A step makes a new history, which counts only if
/// the step is accepted.
struct History {
  double time = 0;
  Vector u{};  ///< Empty before the first step.
  Vector multipliers{};
  Vector external{};                    ///< The nodal forces of the loads and the supports.
  std::vector<Point> contact_forces{};  ///< For each point of the zones.
  std::vector<char> loaded{};           ///< For each zone, whether it carried force.
  Energy energy{};
  std::vector<std::string> warnings{};  ///< Those that taint all later steps.
  std::vector<double> jumps{};
  std::shared_ptr<const Pairing> pairing{};

  Stage stage(double next_time) const { return {next_time, time, u, pairing}; }
};

}  // namespace vhi::detail
