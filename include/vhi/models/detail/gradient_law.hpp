#pragma once

#include <optional>
#include <vector>

#include "vhi/models/detail/value_laws.hpp"

namespace vhi::detail {

/// A scalar law as one on the length of a vector; any other as it is.
inline Law on_vectors(const Law& law) {
  const Graph* graph = graph_of(law);
  if (graph == nullptr) return law;
  return radial(Access::make<ScalarLaw>(graph->terms(), graph->lower(), graph->upper()));
}

/// The polynomials of a cell's shape functions, or of their projections.
inline std::vector<Polynomial> shape_polynomials(const Medium& medium, int cell) {
  std::vector<Polynomial> shapes;
  std::vector<Point> values(medium.space->cell_nodes(cell).size(), Point::Zero());
  for (Point& value : values) {
    value.x() = 1;
    shapes.push_back(medium.space->polynomial(cell, medium.form(cell), values));
    value.x() = 0;
  }
  return shapes;
}

/// Adds the sites z = ∇u of a scalar model: one for each cell at order 1, and else those of a rule
/// that is exact for |∇u|².
inline void add_gradient_law(const ValueLaw& term, int producer, const Medium& medium,
                             const Prescribed& prescribed, double time, Sites& sites,
                             std::vector<HeldEntry>& held) {
  const Mesh& mesh = medium.mesh();
  const int d = mesh.dimension();
  const int order = medium.space->order();
  const int first = sites.size();
  const Rule rule = simplex_rule(d, 2 * order - 2);
  std::optional<Law> law;
  for (int k = 0; k < term.cells.size(); ++k) {
    const int cell = term.cells[k];
    const auto nodes = medium.space->cell_nodes(cell);
    const std::vector<Polynomial> shapes = shape_polynomials(medium, cell);
    const auto add = [&](const Point& x, double weight) {
      Site site{.unknowns = {nodes.begin(), nodes.end()},
                .map = Matrix::Zero(d, count(nodes)),
                .weight = weight,
                .offset = SiteVector::Zero(d),
                .key = model_key(producer, sites.size() - first)};
      for (int i = 0; i < count(nodes); ++i) {
        const Tensor gradient = shapes[i].gradient(x);
        for (int a = 0; a < d; ++a) {
          if (prescribed.fixed[nodes[i]] == 0) {
            site.map(a, i) = gradient(0, a);
          } else {
            site.offset[a] -= gradient(0, a) * prescribed.values[nodes[i]];
            held.push_back({sites.rows() + a, nodes[i], weight * gradient(0, a)});
          }
        }
      }
      if (!law || !term.law.is_uniform()) law = on_vectors(term.law(x, time));
      sites.add(*law, site, medium.size());
    };
    if (order == 1) {
      add(mesh.cell_centre(cell), mesh.cell_measure(cell));
    } else {
      integrate(topology_of(mesh).shape(cell), rule, add);
    }
  }
}

}  // namespace vhi::detail
