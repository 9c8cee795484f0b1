#pragma once

#include <array>
#include <string>
#include <vector>

#include "vhi/mesh/selection.hpp"
#include "vhi/models/rigid_modes.hpp"
#include "vhi/models/solution.hpp"

namespace vhi::detail {

struct Support {
  std::string name;
  Selected part;
  std::array<bool, 3> holds;
  VectorField value;
};

/// A force per unit volume on cells, or per unit area on facets, or on single nodes.
struct Load {
  Selected part;
  VectorField value{};
  Field pressure{};
};

/// A law on u − offset itself, in cells or on facets.
struct ValueLaw {
  std::string name;
  Selected part;
  Varying<Law> law;
  Field offset{};
  Quadrature quadrature = Quadrature::nodal;
};

/// The data of one load step, but for A.
struct StepData {
  Stage stage;
  Prescribed prescribed{};
  Vector applied{};
  Sites sites{};
  std::vector<ContactSite> contact{};
  std::vector<int> first_law_site{};  ///< For each value law, and one past the last.
  /// Those sites of the value laws that may read prescribed unknowns, with their points.
  std::vector<std::pair<int, TracePoint>> value_sites{};
};

/// A boundary value problem with nonsmooth terms, and its way to the discrete problem and back.
struct ModelData {
  Medium medium;
  std::vector<Support> supports{};
  std::vector<Load> loads{};
  std::vector<ContactZone> zones{};
  std::vector<ValueLaw> laws{};

  const AnySpace& space() const { return *medium.space; }

  std::vector<int> nodes_of(const Selected& part) const {
    std::vector<int> nodes = part.nodes;
    for (const int f : part.facets)
      std::ranges::copy(space().facet_nodes(f), std::back_inserter(nodes));
    for (const int c : part.cells)
      std::ranges::copy(space().cell_nodes(c), std::back_inserter(nodes));
    sort_unique(nodes);
    return nodes;
  }

  Point traction(const Load& load, int facet, const Point& x, double time) const {
    return finite_value(load.value, x, time, "the traction") -
           finite_value(load.pressure, x, time, "the pressure") * medium.mesh().facet_normal(facet);
  }

  StepData step_data(Stage stage, bool with_loads = true) const {
    StepData step{std::move(stage)};
    prescribe(step);
    if (with_loads) add_loads(step);
    for (int k = 0; k < count(zones); ++k)
      add_contact(zones[k], k, space(), step.prescribed, step.stage, step.sites, step.contact);
    step.first_law_site.push_back(step.sites.size());
    for (const ValueLaw& law : laws) {
      add_value_law(law, step);
      step.first_law_site.push_back(step.sites.size());
    }
    return step;
  }

  /// Moves the step's sites into the problem.
  Problem problem(StepData& step) const {
    auto [op, load] = make_operator(medium, step.prescribed);
    Vector applied;
    assign(applied, step.applied);
    for (int i = 0; i < applied.size(); ++i)
      applied[i] = step.prescribed.fixed[i] != 0 ? 0 : applied[i];
    load += applied;
    const bool lifted = largest(step.prescribed.values) > 0;
    return Problem(ProblemData{std::move(op),
                               std::move(load),
                               rigid_structure(medium, step.prescribed),
                               std::move(step.sites),
                               {},
                               lifted ? std::move(applied) : Vector()});
  }

 private:
  void prescribe(StepData& step) const {
    const int m = medium.components;
    auto& [fixed, values] = step.prescribed;
    fixed.assign(medium.size(), 0);
    values = zeros(medium.size());
    for (int node = 0; node < medium.mesh().node_count(); ++node) {
      if (medium.mesh().topology().cells_at[node].empty())
        std::fill_n(fixed.begin() + node * m, m, 1);
    }
    for (const Support& support : supports) {
      for (const int node : nodes_of(support.part)) {
        const Point value = finite_value(support.value, space().position(node), step.stage.time,
                                         "the prescribed value");
        for (int a = 0; a < m; ++a) {
          if (!support.holds[a]) continue;
          fixed[node * m + a] = 1;
          values[node * m + a] = value[a];
        }
      }
    }
  }

  void add_loads(StepData& step) const {
    const Mesh& mesh = medium.mesh();
    const int m = medium.components;
    const double time = step.stage.time;
    const Rule rule = nodal_rule(mesh.dimension() - 1, space().order());
    step.applied = zeros(medium.size());
    for (const Load& load : loads) {
      if (!load.part.cells.empty()) {
        const auto density = [&](const Point& x) {
          return finite_value(load.value, x, time, "the body load");
        };
        const VectorField f =
            load.value.is_constant() ? VectorField(density(Point::Zero())) : VectorField(density);
        add_cell_loads(space(), m, load.part.cells, f, step.applied);
      }
      for (const int f : load.part.facets) {
        for (int q = 0; q < count(rule); ++q) {
          const int node = space().facet_nodes(f)[q];
          add_at_node(node, m,
                      rule[q].weight * mesh.facet_measure(f) *
                          traction(load, f, space().position(node), time),
                      step.applied);
        }
      }
      for (const int node : load.part.nodes)
        add_at_node(node, m, finite_value(load.value, mesh.point(node), time, "the force"),
                    step.applied);
    }
  }

  /// In cells, each node stands for ∫ φ.
  void add_value_law(const ValueLaw& term, StepData& step) const {
    const int m = medium.components;
    const std::array<Point, 3> axes{Point(1, 0, 0), Point(0, 1, 0), Point(0, 0, 1)};
    const double spacing = medium.mesh().topology().shape(0).diameter();
    Site plain{.unknowns = {0}, .offset = SiteVector::Zero(1)};
    const auto add = [&](const TracePoint& point) {
      const Law law = term.law(point.position, step.stage.time);
      const double offset =
          finite_value(term.offset, point.position, step.stage.time, "the obstacle");
      if (m == 1 && point.size == 1 &&
          step.prescribed.fixed[point.nodes[0]] == 0) {  // by far the most common
        plain.unknowns[0] = point.nodes[0];
        plain.weight = point.weight;
        plain.offset[0] = offset;
        step.sites.add(law, plain, medium.size());
        return;
      }
      Site site =
          make_site(point, std::span(axes).first(m), Point::Constant(offset), m, step.prescribed);
      if (const auto* graph = dynamic_cast<const Graph*>(&law.model()))
        check_feasible(site, *graph, point, term.name);
      step.value_sites.emplace_back(step.sites.add(law, site, medium.size()), point);
    };
    for (const TracePoint& point : trace_points(space(), term.part.facets, term.quadrature))
      add(point);
    if (term.part.cells.empty()) return;
    Vector weights = Vector::Zero(space().size());
    add_cell_loads(space(), 1, term.part.cells, {1.0}, weights);
    step.sites.reserve(std::min<std::size_t>(space().size(), 4 * term.part.cells.size()), m);
    const double least = 1e-12 * largest(weights);
    for (int node = 0; node < space().size(); ++node) {
      if (weights[node] > (space().order() == 1 ? 0 : least))
        add({.position = space().position(node),
             .weight = weights[node],
             .spacing = spacing,
             .nodes = {node}});
    }
  }
};

}  // namespace vhi::detail
