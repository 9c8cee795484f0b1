#pragma once

// The load under a law with a steep bend. A load that balances such a law has a kink as steep. Any
// polynomial through it overshoots into the range where the law is flat, and leaves the body a
// force that grows with the slope. So each site takes the load's value at its own place.

#include <span>
#include <vector>

#include "vhi/models/detail/physics/medium.hpp"
#include "vhi/spaces/detail/lumped_rule.hpp"

namespace vhi::detail {

/// The limit of a density at x from within a cell, on whose boundary it may jump. Where it is
/// singular, it is held to its trend further inside.
inline Point limit_in_cell(const VectorField& density, const Point& x, const Point& centre) {
  constexpr double hardly = 1e-8;  // of the way to the centre
  constexpr double inside = 0.05;
  const auto at = [&](double share) { return density(x + share * (centre - x)); };
  const Point near = at(inside);
  const Point trend = 2 * (near - at(2 * inside)).cwiseAbs();
  return at(hardly).cwiseMax(near - trend).cwiseMin(near + trend);
}

/// A site's combination of the values has negative factors, so it is kept within their range.
inline void add_pointwise_load(const Medium& medium, const Region& cells,
                               const VectorField& density, Vector& load) {
  const MappedSpace& space = *medium.space->mapped();
  const LumpedRule rule(space, cells);
  const std::vector<LumpedRule::Part>& parts = rule.parts();
  const Lists parts_at =
      invert(count(parts), space.size(), [&](int k) { return std::span(&parts[k].node, 1); });
  rule.for_points([&](double /*weight*/, std::span<const LumpedRule::Term> terms) {
    Point force = Point::Zero();
    for (const int k : parts_at[terms[0].node]) {
      const Point centre = topology_of(space.mesh()).shape(parts[k].cell).vertex_mean();
      Point combined = Point::Zero();
      Bounds range;
      for (const LumpedRule::Term& term : terms) {
        const Point value = limit_in_cell(density, space.position(term.node), centre);
        combined += term.factor * value;
        range.add(value);
      }
      force += parts[k].weight * combined.cwiseMax(range.low).cwiseMin(range.high);
    }
    for (const LumpedRule::Term& term : terms)
      add_at_node(term.node, medium.components, term.factor * force, load);
  });
}

}  // namespace vhi::detail
