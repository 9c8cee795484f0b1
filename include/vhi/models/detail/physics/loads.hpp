#pragma once

#include <span>
#include <vector>

#include "vhi/core/detail/finite_value.hpp"
#include "vhi/models/detail/physics/value_laws.hpp"
#include "vhi/spaces/detail/facet_loads.hpp"

namespace vhi::detail {

/// A force per unit volume on cells, or per unit area on facets, or on single nodes.
struct Load {
  Region cells{};
  std::vector<int> facets{};
  std::vector<int> nodes{};
  VectorField value{};
  Field pressure{};

  Point traction(const FacetPoint& at, double time) const {
    return finite_value(value, at.position, time, "the traction") -
           finite_value(pressure, at.position, time, "the pressure") * at.normal;
  }
};

inline void add_body_load(const Medium& medium, const Load& load, std::span<const ValueLaw> laws,
                          double time, Vector& applied) {
  const AnySpace& space = *medium.space;
  const auto value = [&](const Point& x) {
    return finite_value(load.value, x, time, "the body load");
  };
  const VectorField density =
      load.value.is_constant() ? VectorField(value(Point::Zero())) : VectorField(value);
  const auto law = std::ranges::find_if(laws, &ValueLaw::add_load);
  const Region rest = law == laws.end()
                          ? load.cells
                          : law->add_load(medium, laws, time, load.cells, density, applied);
  const auto revolved = [&](const Point& x) { return space.girth(x) * value(x); };
  add_cell_loads(space, medium.components, rest, space.revolved ? VectorField(revolved) : density,
                 applied);
}

/// The nodal forces of some loads, beside the model's laws.
inline Vector applied_forces(const Medium& medium, const std::vector<Load>& loads,
                             std::span<const ValueLaw> laws, double time) {
  const AnySpace& space = *medium.space;
  const Mesh& mesh = medium.mesh();
  const int m = medium.components;
  Vector applied = zeros(medium.size());
  for (const Load& load : loads) {
    if (load.cells.size() > 0) add_body_load(medium, load, laws, time, applied);
    FacetIntegrator integrator(space);
    for (const int f : load.facets) {
      const auto traction = [&](const FacetPoint& at) { return load.traction(at, time); };
      const auto forces = integrator.integrate(
          f, traction, load.value.is_constant() && load.pressure.is_constant());
      for (int q = 0; q < count(space.facet_nodes(f)); ++q)
        add_at_node(space.facet_nodes(f)[q], m, forces[q], applied);
    }
    require(integrator.settled(),
            "a load on the boundary cannot be integrated: it is too singular, or too narrow for "
            "the mesh. Bound it, refine the mesh there, or give it as a point force");
    for (const int node : load.nodes)
      add_at_node(node, m, finite_value(load.value, mesh.point(node), time, "the force"), applied);
  }
  return applied;
}

}  // namespace vhi::detail
