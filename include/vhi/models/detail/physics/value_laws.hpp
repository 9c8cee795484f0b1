#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "vhi/contact/detail/geometry/traces.hpp"
#include "vhi/core/detail/finite_value.hpp"
#include "vhi/models/detail/physics/medium.hpp"

namespace vhi::detail {

/// The force that a site's multiplier exerts on a prescribed unknown, which γ leaves out.
struct HeldEntry {
  int row;
  int unknown;
  double factor;
};

/// A law on u − offset itself, in cells or on facets, or on the gradient in cells.
struct ValueLaw {
  std::string name;
  /// As a pointer, it is compiled only where it is used.
  void (*add_sites)(const ValueLaw&, int producer, const Medium&, const Prescribed&, double time,
                    Sites&, std::vector<HeldEntry>&);
  Varying<Law> law;
  Region cells{};
  std::vector<int> facets{};
  Field offset{};
  Quadrature quadrature = Quadrature::nodal;
  bool on_gradient = false;
};

/// Whether ∫ φ is positive at all nodes, so that they can carry a law in cells. At order 2 that
/// holds only for quadrilaterals and hexahedra.
inline bool nodes_have_weights(const AnySpace& space) {
  for (int c = 0; c < space.mesh().cell_count() && space.mapped() != nullptr && space.order() > 1;
       ++c) {
    if (space.mesh().cell_type(c) != CellType::quadrilateral &&
        space.mesh().cell_type(c) != CellType::hexahedron)
      return false;
  }
  return true;
}

/// Visits the Gauss points of some cells: those of degree 2, but more where a face has a centre.
inline void for_cell_points(const MappedSpace& space, const Region& cells,
                            FunctionRef<void(int cell, const TracePoint&)> visit) {
  CellSamples samples;
  for (int k = 0; k < cells.size(); ++k) {
    space.sample(cells[k], space.has_centres(cells[k]) ? MappedSpace::for_stiffness : 2, samples);
    TracePoint point{.spacing = topology_of(space.mesh()).shape(cells[k]).diameter(),
                     .size = samples.nodes};
    std::ranges::copy(space.cell_nodes(cells[k]), point.nodes.begin());
    for (int q = 0; q < samples.size(); ++q) {
      point.position = samples.places[q].x;
      point.weight = samples.weights[q];
      for (int i = 0; i < point.size; ++i) point.shapes[i] = samples.value(q, i);
      visit(cells[k], point);
    }
  }
}

/// Adds the law's sites. In cells, each node stands for ∫ φ if it can.
inline void add_value_law(const ValueLaw& term, int producer, const Medium& medium,
                          const Prescribed& prescribed, double time, Sites& sites,
                          std::vector<HeldEntry>& held) {
  const AnySpace& space = *medium.space;
  const int m = medium.components;
  const std::array<Point, 3> axes{Point(1, 0, 0), Point(0, 1, 0), Point(0, 0, 1)};
  const int first = sites.size();
  Site plain{.unknowns = {0}, .offset = SiteVector::Zero(1)};
  const auto add = [&](const TracePoint& point) {
    const Law law = term.law(point.position, time);
    const double offset = finite_value(term.offset, point.position, time, "the obstacle");
    const std::int64_t key = model_key(producer, sites.size() - first);
    if (m == 1 && point.size == 1 &&
        prescribed.fixed[point.nodes[0]] == 0) {  // by far the most common
      plain.unknowns[0] = point.nodes[0];
      plain.weight = point.weight;
      plain.offset[0] = offset;
      plain.key = key;
      sites.add(law, plain, medium.size());
      return;
    }
    Site site = make_site(point, std::span(axes).first(m), Point::Constant(offset), m, prescribed);
    site.key = key;
    if (const Graph* graph = graph_of(law)) check_feasible(site, *graph, point, term.name);
    for (int e = 0; e < point.size * m; ++e) {
      if (prescribed.fixed[site.unknowns[e]] != 0)
        held.push_back(
            {sites.rows() + e % m, site.unknowns[e], point.weight * point.shapes[e / m]});
    }
    sites.add(law, site, medium.size());
  };
  for (const TracePoint& point : trace_points(space, term.facets, term.quadrature)) add(point);
  if (term.cells.size() == 0) return;
  if (!nodes_have_weights(space)) {
    for_cell_points(*space.mapped(), term.cells,
                    [&](int /*cell*/, const TracePoint& point) { add(point); });
    return;
  }
  Vector weights = zeros(space.size());
  const Field girth =
      space.revolved ? Field([&](const Point& x) { return space.girth(x); }) : Field(1.0);
  add_cell_loads(space, 1, term.cells, {girth}, weights);
  sites.reserve(std::min<std::size_t>(space.size(), std::size_t{4} * term.cells.size()), m);
  const double spacing = topology_of(medium.mesh()).shape(0).diameter();
  const double least = space.order() == 1 ? 0 : 1e-12 * largest(weights);
  for (int node = 0; node < space.size(); ++node) {
    if (weights[node] > least)
      add({.position = space.position(node),
           .weight = weights[node],
           .spacing = spacing,
           .nodes = {node}});
  }
}

}  // namespace vhi::detail
