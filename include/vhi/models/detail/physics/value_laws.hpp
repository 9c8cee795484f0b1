#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "vhi/contact/detail/geometry/traces.hpp"
#include "vhi/core/detail/finite_value.hpp"
#include "vhi/models/detail/physics/medium.hpp"
#include "vhi/spaces/detail/lumped_rule.hpp"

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
  /// `add_load_under_laws` for a law in cells that may have a slope, and else null.
  Region (*add_load)(const Medium&, std::span<const ValueLaw>, double time, const Region&,
                     const VectorField&, Vector&) = nullptr;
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

/// How a law in quadratic cells is integrated. Where laws share a cell, its load follows the rule
/// that comes last here.
enum class LawRule : std::uint8_t {
  /// One site for each node, by a `LumpedRule` if need be. Gauss points outnumber the unknowns, so
  /// kinks at all of them would be redundant constraints.
  kinked,
  /// Gauss points, which are more accurate, unless the nodes have weights.
  smooth,
  /// As `kinked`. A bend acts as a kink does where the mesh does not resolve the layer beside it,
  /// whose width is √(modulus/slope).
  steep
};

inline LawRule rule_of(const ValueLaw& term, const Medium& medium, double time) {
  constexpr double layers = 10;  // in a cell, at most
  bool kinked = false;
  CellSamples samples;
  for (int k = 0; k < term.cells.size(); ++k) {
    const int cell = term.cells[k];
    const double layer = topology_of(medium.mesh()).shape(cell).diameter() / layers;
    const double steepest = medium.form(cell).modulus / (layer * layer);
    medium.space->mapped()->sample(cell, 2, samples);
    for (const Place& place : samples.places) {
      const Law law = term.law(place.x, time);
      const auto* graph = dynamic_cast<const Graph*>(model_of(law).profile());
      if (graph != nullptr && graph->sharpest_bend() > steepest) return LawRule::steep;
      kinked = kinked || model_of(law).kinked;
      if (term.law.is_uniform()) break;
    }
  }
  return kinked ? LawRule::kinked : LawRule::smooth;
}

/// The offset of a point of a `LumpedRule`: the same combination of the field, so that u = offset
/// gives z = 0. Beside a jump, its negative factors would raise it above all the field's values; so
/// it may exceed those only where the field's second differences are those of a smooth function.
inline double lumped_offset(const AnySpace& space, const TracePoint& point,
                            FunctionRef<double(const Point&)> field) {
  double combined = 0;
  double highest = -infinity;
  for (int i = 0; i < point.size; ++i) {
    const double value = field(space.position(point.nodes[i]));
    combined += point.shapes[i] * value;
    highest = std::max(highest, value);
  }
  if (combined <= highest) return combined;
  double halfway = 0;
  for (int i = 0; i < point.size; ++i)
    halfway += point.shapes[i] * field((point.position + space.position(point.nodes[i])) / 2);
  const double here = field(point.position);
  const bool smooth = std::abs(4 * (halfway - here) - (combined - here)) <= (combined - here) / 2;
  return smooth ? combined : highest;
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
  const auto offset_at = [&](const Point& x) {
    return finite_value(term.offset, x, time, "the obstacle");
  };
  const auto add_with = [&](const TracePoint& point, double offset) {
    const Law law = term.law(point.position, time);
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
  const auto add = [&](const TracePoint& point) { add_with(point, offset_at(point.position)); };
  for (const TracePoint& point : trace_points(space, term.facets, term.quadrature)) add(point);
  if (term.cells.size() == 0) return;
  const double spacing = topology_of(medium.mesh()).shape(0).diameter();
  const auto add_lumped = [&](double weight, std::span<const LumpedRule::Term> terms) {
    const int own = terms[0].node;
    TracePoint point{
        .position = space.position(own), .weight = weight, .spacing = spacing, .nodes = {own}};
    // A prescribed node can only be checked against the law, and its own value is what counts.
    if (terms.size() == 1 ||
        std::count(&prescribed.fixed[own * m], &prescribed.fixed[own * m] + m, 0) == 0) {
      add(point);
      return;
    }
    point.size = count(terms);
    require(point.size <= TracePoint::most_nodes, "the cells near ", describe(point.position),
            " are too distorted to carry a law");
    for (int i = 0; i < point.size; ++i) {
      point.nodes[i] = terms[i].node;
      point.shapes[i] = terms[i].factor;
      point.position += terms[i].factor * (space.position(terms[i].node) - space.position(own));
    }
    add_with(point, term.offset.is_constant() ? offset_at(point.position)
                                              : lumped_offset(space, point, offset_at));
    sites.mark_mortar(sites.size() - 1, own * m);
  };
  if (!nodes_have_weights(space)) {
    if (rule_of(term, medium, time) == LawRule::smooth) {
      for_cell_points(*space.mapped(), term.cells,
                      [&](int /*cell*/, const TracePoint& point) { add(point); });
    } else {
      LumpedRule(*space.mapped(), term.cells).for_points(add_lumped);
    }
    return;
  }
  Vector weights = zeros(space.size());
  const Field girth =
      space.revolved ? Field([&](const Point& x) { return space.girth(x); }) : Field(1.0);
  add_cell_loads(space, 1, term.cells, {girth}, weights);
  sites.reserve(std::min<std::size_t>(space.size(), std::size_t{4} * term.cells.size()), m);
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
