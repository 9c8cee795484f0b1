#pragma once

// A law that is stiff beside the cells balances the load point by point. If the two had different
// quadrature rules, the body would be left with their difference, which grows with the law's slope.
// So the load in a law's quadratic cells is integrated by the law's own rule. Where the nodes have
// weights, the two rules are close enough unless the law has a steep bend.

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "vhi/core/detail/dense_solve.hpp"
#include "vhi/models/detail/physics/pointwise_load.hpp"
#include "vhi/models/detail/physics/value_laws.hpp"

namespace vhi::detail {

/// The nodal values of the density's L² projection on each cell, one cell after the other. Unlike
/// its own values at the nodes, they exist where it jumps or is singular.
inline std::vector<Point> projected_density(const MappedSpace& space, const Region& cells,
                                            const VectorField& density) {
  std::vector<Point> values;
  CellSamples samples;
  for (int k = 0; k < cells.size(); ++k) {
    const int size = count(space.cell_nodes(cells[k]));
    if (density.is_constant()) {
      values.insert(values.end(), size, density(Point::Zero()));
      continue;
    }
    space.sample(cells[k], MappedSpace::greatest_degree, samples);
    Matrix mass = Matrix::Zero(size, size);
    Matrix moments = Matrix::Zero(size, 3);
    for (int q = 0; q < samples.size(); ++q) {
      const Point value = density(samples.places[q].x);
      for (int i = 0; i < size; ++i) {
        const double share = samples.weights[q] * samples.value(q, i);
        for (int j = 0; j < size; ++j) mass(j, i) += share * samples.value(q, j);
        for (int a = 0; a < 3; ++a) moments(i, a) += share * value[a];
      }
    }
    solve_dense(std::move(mass), moments.data(), 3);
    for (int i = 0; i < size; ++i) values.emplace_back(moments(i, 0), moments(i, 1), moments(i, 2));
  }
  return values;
}

inline void add_load_at_gauss_points(const Medium& medium, const Region& cells,
                                     const VectorField& density, Vector& load) {
  for_cell_points(*medium.space->mapped(), cells, [&](int /*cell*/, const TracePoint& point) {
    const Point force = point.weight * density(point.position);
    for (int i = 0; i < point.size; ++i)
      add_at_node(point.nodes[i], medium.components, point.shapes[i] * force, load);
  });
}

inline void add_lumped_load(const Medium& medium, const Region& cells, const VectorField& density,
                            Vector& load) {
  const MappedSpace& space = *medium.space->mapped();
  const LumpedRule rule(space, cells);
  const std::vector<Point> forces = rule.integrate(projected_density(space, cells, density));
  rule.for_points([&](double /*weight*/, std::span<const LumpedRule::Term> terms) {
    for (const LumpedRule::Term& term : terms)
      add_at_node(term.node, medium.components, term.factor * forces[terms[0].node], load);
  });
}

/// Adds the part of a body load that lies under such laws, and returns its other cells.
inline Region add_load_under_laws(const Medium& medium, std::span<const ValueLaw> laws, double time,
                                  const Region& cells, const VectorField& density, Vector& load) {
  if (medium.space->mapped() == nullptr || medium.space->order() == 1) return cells;
  const bool nodal = nodes_have_weights(*medium.space);
  std::vector<std::optional<LawRule>> rules(medium.mesh().cell_count());
  for (const ValueLaw& law : laws) {
    if (law.add_load == nullptr) continue;
    const std::optional own = rule_of(law, medium, time);
    if (nodal && own != LawRule::steep) continue;
    for (int k = 0; k < law.cells.size(); ++k)
      rules[law.cells[k]] = std::max(rules[law.cells[k]], own);
  }
  const auto cells_with = [&](std::optional<LawRule> rule) {
    std::vector<int> found;
    for (int k = 0; k < cells.size(); ++k) {
      if (rules[cells[k]] == rule) found.push_back(cells[k]);
    }
    return Region(std::move(found));
  };
  add_load_at_gauss_points(medium, cells_with(LawRule::smooth), density, load);
  add_lumped_load(medium, cells_with(LawRule::kinked), density, load);
  add_pointwise_load(medium, cells_with(LawRule::steep), density, load);
  return cells_with(std::nullopt);
}

inline ValueLaw law_in_cells(Varying<Law> law, Region cells) {
  return {.name = "domain",
          .add_sites = add_value_law,
          .law = std::move(law),
          .cells = std::move(cells),
          .add_load = add_load_under_laws};
}

}  // namespace vhi::detail
