#pragma once

#include <algorithm>
#include <tuple>

#include "vhi/contact/detail/history/surface_history.hpp"

namespace vhi::detail {

inline void check_ageing(const Mesh& mesh, const ContactZone& zone) {
  const Point x = zone.any_point(mesh);
  if (zone.contact.cohesive) std::ignore = Bond(zone, x);
  if (!zone.contact.wear) return;
  const double wear = finite_value(zone.contact.wear, x, 0, "the wear");
  require(wear >= 0, "the wear on \"", zone.name, "\" must not be negative; it is ", wear);
  for (const int f : zone.opposite_facets)
    require(!std::ranges::binary_search(zone.facets, f), "the contact on \"", zone.name,
            "\" has wear, so on and against must be separate surfaces");
}

inline void read_history(const PointTrial& trial, ContactPoint& point, const Point& origin,
                         const double* bond_multiplier, int dimension, PointOutcomes& outcomes) {
  const Point bond = bond_multiplier == nullptr
                         ? Point(0, 0, 0)
                         : BondFrame(point.normal, dimension).in_space(bond_multiplier);
  outcomes.set(trial, trial.read(point, origin, bond));
}

VHI_INLINE const HistoryMethods* history_methods() {
  static constexpr HistoryMethods methods{.check = check_ageing,
                                          .read = read_history,
                                          .normal_law = &PointTrial::normal_law,
                                          .friction_law = &PointTrials::friction_law,
                                          .bond_law = &PointTrials::bond_law,
                                          .enter = &PointTrials::enter,
                                          .revise = &PointTrials::revise,
                                          .totals = &PointTrials::totals,
                                          .states = &PointTrials::states,
                                          .skips = &PointTrials::skips};
  return &methods;
}

}  // namespace vhi::detail
