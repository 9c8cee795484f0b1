#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <vector>

#include "vhi/models/detail/physics/value_laws.hpp"

namespace vhi::detail {

/// A scalar law as one on the length of a vector; any other as it is.
inline Law on_vectors(const Law& law) {
  const Graph* graph = graph_of(law);
  if (graph == nullptr) return law;
  return radial(Access::make<ScalarLaw>(graph->terms(), graph->lower(), graph->upper()));
}

/// A polytope's mean gradient misses the modes that only the stabilisation feels. So the law acts
/// on the function that is linear between the cell's edges, the means of its faces' corners, and
/// the mean of all corners.
inline void sample_fan(const Topology& topology, int cell, CellSamples& samples) {
  const auto nodes = topology.cells[cell];
  const int n = count(nodes);
  const int d = topology.dimension;
  const Point centre = topology.shape(cell).vertex_mean();
  samples.reset(n, 0);
  // Each corner of a simplex, apart from the centre, is the mean of some nodes.
  const auto add = [&](const std::array<std::span<const int>, 3>& corners) {
    std::array<Point, 3> arms{Point::Zero(), Point::Zero(), Point(0, 0, 1)};
    for (int k = 0; k < d; ++k)
      arms[k] = Shape{d, topology.points, corners[k]}.vertex_mean() - centre;
    const double determinant = arms[0].dot(cross(arms[1], arms[2]));
    if (!(determinant > 0))
      fail(
          "a law on the gradient needs cells that are star-shaped about the mean of their corners, "
          "but that at ",
          describe(centre), " is not");
    samples.places.push_back({centre + (arms[0] + arms[1] + (d - 2) * arms[2]) / (d + 1)});
    samples.weights.push_back(determinant / (d == 2 ? 2 : 6));
    for (const int node : nodes) {
      Point gradient = Point::Zero();
      for (int k = 0; k < d; ++k) {
        const double value =
            static_cast<double>(std::ranges::count(corners[k], node)) / count(corners[k]);
        gradient += (value - 1.0 / n) / determinant * cross(arms[(k + 1) % 3], arms[(k + 2) % 3]);
      }
      samples.gradients.push_back(gradient);
    }
  };
  for (int side = 0; side < topology.side_count(cell); ++side) {
    const Ring ring = topology.corners({cell, side});
    const std::span<const int> face(ring.begin(), ring.end());
    if (count(face) == d) {
      add({face.subspan(0, 1), face.subspan(1, 1), face.last(1)});
      continue;
    }
    for (int k = 0; k < count(face); ++k)
      add({face.subspan(k, 1), face.subspan((k + 1) % count(face), 1), face});
  }
}

/// The gradients of a cell's shape functions, or of their projections: at one point where they are
/// constant, and else at those of a rule that is exact for |∇u|².
inline void sample_gradients(const Medium& medium, int cell, const Rule& rule,
                             CellSamples& samples) {
  const AnySpace& space = *medium.space;
  const Topology& topology = topology_of(space.mesh());
  if (const MappedSpace* mapped = space.mapped()) {
    mapped->sample(cell, topology.is_simplex(cell) ? space.order() : 2 * space.order(), samples);
    return;
  }
  if (space.order() == 1 && !topology.is_simplex(cell) &&
      space.cell_nodes(cell).size() == topology.cells[cell].size()) {
    sample_fan(topology, cell, samples);
    return;
  }
  std::vector<Polynomial> shapes;
  std::vector<Point> values(space.cell_nodes(cell).size(), Point::Zero());
  for (Point& value : values) {
    value.x() = 1;
    shapes.push_back(space.polynomial(cell, medium.form(cell), values));
    value.x() = 0;
  }
  samples.reset(count(shapes), 0);
  const auto add = [&](const Point& x, double weight) {
    samples.places.push_back({x});
    samples.weights.push_back(weight);
    for (const Polynomial& shape : shapes)
      samples.gradients.push_back(transposed_times(shape.gradient(x), Point(1, 0, 0)));
  };
  if (space.order() == 1) {
    add(topology.centroid(cell), topology.measure(cell));
  } else {
    integrate(topology, cell, rule, add);
  }
}

/// Adds the sites z = ∇u of a scalar model.
inline void add_gradient_law(const ValueLaw& term, int producer, const Medium& medium,
                             const Prescribed& prescribed, double time, Sites& sites,
                             std::vector<HeldEntry>& held) {
  const int d = medium.mesh().dimension();
  const int first = sites.size();
  const Rule rule = simplex_rule(d, 2 * medium.space->order() - 2);
  std::optional<Law> law;
  CellSamples samples;
  for (int k = 0; k < term.cells.size(); ++k) {
    const auto nodes = medium.space->cell_nodes(term.cells[k]);
    sample_gradients(medium, term.cells[k], rule, samples);
    for (int q = 0; q < samples.size(); ++q) {
      Site site{.unknowns = {nodes.begin(), nodes.end()},
                .map = Matrix::Zero(d, count(nodes)),
                .weight = samples.weights[q],
                .offset = SiteVector::Zero(d),
                .key = model_key(producer, sites.size() - first)};
      for (int e = 0; e < count(nodes) * d; ++e) {
        const int node = nodes[e / d];
        const double slope = samples.gradient(q, e / d)[e % d];
        if (prescribed.fixed[node] == 0) {
          site.map(e) = slope;
        } else {
          site.offset[e % d] -= slope * prescribed.values[node];
          held.push_back({sites.rows() + e % d, node, site.weight * slope});
        }
      }
      if (!law || !term.law.is_uniform()) law = on_vectors(term.law(samples.places[q].x, time));
      sites.add(*law, site, medium.size());
    }
  }
}

}  // namespace vhi::detail
