#pragma once

#include <algorithm>
#include <numbers>
#include <numeric>
#include <span>
#include <vector>

#include "vhi/spaces/detail/constant_gradients.hpp"
#include "vhi/spaces/detail/mapped_space.hpp"
#include "vhi/spaces/detail/quadrature.hpp"

namespace vhi::detail {

/// Calls `visit(x, weight)` for a rule of simplices on any straight cell.
inline void integrate(const Topology& topology, int cell, const Rule& rule,
                      FunctionRef<void(const Point&, double)> visit) {
  if (topology.dimension == 2) {
    integrate(topology.shape(cell), rule, visit);
    return;
  }
  topology.for_tetrahedra(cell, [&](const Topology::Tetrahedron& x, double volume) {
    for (const auto& [at, weight] : rule)
      visit(at[0] * x[0] + at[1] * x[1] + at[2] * x[2] + at[3] * x[3], weight * volume);
  });
}

/// Integrates to some degree over the cells of a space, as curved and revolved as they are.
class CellIntegrator {
 public:
  CellIntegrator(const AnySpace& space, int degree)
      : space_(space),
        degree_(std::clamp(degree, 1, MappedSpace::greatest_degree)),
        rule_(simplex_rule(space.mesh().dimension(), degree)) {}

  void integrate(int cell, FunctionRef<void(const Place&, double weight)> visit) {
    if (const MappedSpace* mapped = space_.mapped()) {
      mapped->sample(cell, degree_, samples_);
      for (int q = 0; q < samples_.size(); ++q) visit(samples_.places[q], samples_.weights[q]);
      return;
    }
    detail::integrate(topology_of(space_.mesh()), cell, rule_,
                      [&](const Point& x, double weight) { visit({x}, weight * space_.girth(x)); });
  }

 private:
  const AnySpace& space_;
  int degree_;
  Rule rule_;
  CellSamples samples_;
};

/// In a body of revolution, the means of a polygon's gradients are weighted with the radius:
/// ∫ r ∇φ = ∮ r φ n − e ∫ φ, where e points away from the axis. That keeps the patch test exact.
inline void weigh_gradients(const Shape& x, const CellSamples& samples,
                            std::span<Point> gradients) {
  const double volume = std::accumulate(samples.weights.begin(), samples.weights.end(), 0.0);
  for (int i = 0; i < x.size(); ++i) {
    const Point& before = x[i + x.size() - 1];
    const auto flux = [&](const Point& edge, const Point& other) {
      return std::numbers::pi / 3 * (2 * x[i].x() + other.x()) * Point(edge.y(), -edge.x(), 0);
    };
    gradients[i] = (flux(x[i] - before, before) + flux(x[i + 1] - x[i], x[i + 1])) / volume;
    for (int q = 0; q < samples.size(); ++q)
      gradients[i].x() -=
          samples.weights[q] * samples.value(q, i) / (samples.places[q].x.x() * volume);
  }
}

/// The samples for a cell's stiffness. A space that is not mapped must have order 1, and gives the
/// affine parts of its functions.
inline void sample_for_stiffness(const AnySpace& space, int cell, CellSamples& samples) {
  constexpr double bulk_limit = 3;  // only the hoop strain varies in such a cell
  if (const MappedSpace* mapped = space.mapped()) {
    mapped->sample(cell, MappedSpace::for_stiffness, samples);
    return;
  }
  const Topology& topology = topology_of(space.mesh());
  const Shape x = topology.shape(cell);
  const Point mean = x.vertex_mean();
  thread_local std::vector<Point> gradients;
  gradients.resize(x.size());
  const double measure = mean_gradients(topology, cell, gradients);
  samples.reset(x.size(), 0);
  samples.bulk_limit = space.revolved ? bulk_limit : infinity;
  samples.linear_pressure = false;
  const auto add = [&](const Point& at, double weight) {
    samples.places.push_back({at});
    samples.weights.push_back(weight * space.girth(at));
    for (const Point& gradient : gradients)
      samples.values.push_back(1.0 / x.size() + gradient.dot(at - mean));
  };
  if (space.revolved) {
    integrate(x, simplex_rule(2, 2), add);
    weigh_gradients(x, samples, gradients);
  } else {
    add(mean, measure);
  }
  for (int q = 0; q < samples.size(); ++q)
    samples.gradients.insert(samples.gradients.end(), gradients.begin(), gradients.end());
}

}  // namespace vhi::detail
