#pragma once

#include "vhi/contact/detail/obstacle/linearisation.hpp"
#include "vhi/contact/detail/obstacle/obstacle_motion.hpp"
#include "vhi/contact/detail/obstacle/springs.hpp"
#include "vhi/diagnostics/detail/obstacle_warnings.hpp"

namespace vhi::detail {

VHI_INLINE const ObstacleMethods* obstacle_methods() {
  static constexpr ObstacleMethods methods{
      .linearise =
          [](ContactGeometry& geometry, const Prescribed& prescribed) {
            ObstacleLinearisation(geometry).linearise(prescribed);
          },
      .relinearise = [](ContactGeometry& geometry,
                        const Vector& u) { return ObstacleLinearisation(geometry).relinearise(u); },
      .add_springs = add_springs,
      .free_path = free_path,
      .gap_at_start = gap_at_start,
      .obstacle_displacement = obstacle_displacement,
      .missed_obstacle = missed_obstacle,
      .unknown_sliding = unknown_sliding};
  return &methods;
}

}  // namespace vhi::detail
