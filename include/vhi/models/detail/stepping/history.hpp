#pragma once

#include <memory>
#include <vector>

#include "vhi/contact/detail/stage.hpp"
#include "vhi/diagnostics/detail/warning.hpp"
#include "vhi/models/solution.hpp"
#include "vhi/time/detail/motion.hpp"

namespace vhi::detail {

/// What a model's next step needs of the last, beside the motion. Its u is empty before the first
/// static step.
struct History : Motion {
  Vector multipliers{};
  Vector external{};                          ///< The nodal forces of the loads and the supports.
  std::vector<Point> contact_forces{};        ///< For each point of the zones,
  std::vector<ContactPoint> corner_forces{};  ///< and at the obstacles' corners.
  std::vector<char> loaded{};                 ///< For each zone, whether it carried force.
  std::vector<double> jumps{};
  std::shared_ptr<const Pairing> pairing{};
  std::shared_ptr<const PointStates> points{};
  double bond_energy = 0;
  double greatest_load = 0;    ///< Of any node so far.
  double owed = 0;             ///< The errors of impacts that are not yet made good,
  std::vector<char> struck{};  ///< and the zones that have carried force since there was none.

  /// What is left of a load that has come and gone is a formula's rounding, or the tail of a pulse.
  /// Its sign must not decide whether a free body stays.
  Stage stage(double next_time) const {
    constexpr double negligible = 1e-12;  // of the greatest load
    Stage next{next_time, time, u, pairing, points};
    next.least_load = negligible * greatest_load;
    return next;
  }
};

/// A solved step, and the history that it leaves if it is accepted.
struct Trial {
  Solution solution;
  History history{};
  /// Those whose friction took the step's approach for slip.
  std::vector<int> abrupt_zones{};
  Findings findings{};  ///< Only the diagnosis of the next step reads them.

  bool converged() const { return solution.converged(); }
  Result& result() { return solution.result; }
  const Motion& motion() const { return history; }
  Motion& motion() { return history; }
};

}  // namespace vhi::detail
