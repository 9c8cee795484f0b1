#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "vhi/core/detail/finite_value.hpp"
#include "vhi/spaces/detail/assembly.hpp"
#include "vhi/spaces/detail/cell_samples.hpp"
#include "vhi/spaces/detail/quadrature.hpp"

namespace vhi::detail {

/// The mass matrix of any space, from its polynomials alone:
///
///     ∫ ρ Πu Πv + ρ̄ |T| mean((u − Πu)(v − Πv) at the nodes on the cell's boundary).
///
/// The second term vanishes for finite elements, and for virtual ones on polynomials.
class MassAssembler {
 public:
  MassAssembler(const AnySpace& space, const Field& density, const char* name = "the density")
      : space_(space),
        density_(density),
        name_(name),
        rule_(simplex_rule(space.mesh().dimension(), 2 * space.order() + 2)),
        uses_(space.size(), 0) {
    const Mesh& mesh = space.mesh();
    for (int k = 0; k < mesh.dimension(); ++k) laplace_.tensor(k, k) = 1;
    for (int cell = 0; cell < mesh.cell_count(); ++cell) {
      for (const int node : space.cell_nodes(cell)) ++uses_[node];
    }
    for (int f = 0; f < mesh.boundary_facet_count(); ++f) {
      for (const int node : space.facet_nodes(f)) ++uses_[node];
    }
  }

  BlockMatrix matrix(int components) {
    return matrix(components, [](int /*cell*/) { return 1.0; });
  }

  /// With a further factor for each cell.
  BlockMatrix matrix(int components, FunctionRef<double(int cell)> factor) {
    const auto fill = [&](int cell, std::span<double> out) {
      const std::vector<double> scalar =
          space_.mapped() != nullptr ? mapped_matrix(cell) : cell_matrix(cell);
      const int n = count(space_.cell_nodes(cell));
      std::ranges::fill(out, 0.0);
      const double scale = factor(cell);
      for (int j = 0; j < n * components; ++j) {
        for (int i = 0; i < n; ++i)
          out[(j * n + i) * components + j % components] = scale * scalar[j / components * n + i];
      }
    };
    return assemble(space_, components, fill, false);
  }

 private:
  double density_at(const Point& x) const {
    const double density = finite_value(density_, x, 1, name_);
    if (density < 0) fail(name_, " is negative at ", describe(x));
    return density;
  }

  /// From the shape functions themselves.
  std::vector<double> mapped_matrix(int cell) const {
    CellSamples samples;
    space_.mapped()->sample(cell, 2 * space_.order() + 2, samples);
    const int n = samples.nodes;
    std::vector<double> matrix(static_cast<std::size_t>(n) * n, 0.0);
    for (int q = 0; q < samples.size(); ++q) {
      const double mass = samples.weights[q] * density_at(samples.places[q].x);
      for (int e = 0; e < n * n; ++e)
        matrix[e] += mass * (samples.value(q, e % n) * samples.value(q, e / n));
    }
    return matrix;
  }

  /// Πφᵢ for each node of a cell.
  std::vector<Polynomial> projections(int cell) const {
    std::vector<Polynomial> basis;
    std::vector<Point> values(space_.cell_nodes(cell).size(), Point::Zero());
    for (Point& value : values) {
      value.x() = 1;
      basis.push_back(space_.polynomial(cell, laplace_, values));
      value.x() = 0;
    }
    if (space_.order() > 1) match_moments(cell, basis);
    return basis;
  }

  /// The energy projection misses the moments of φ up to degree k − 2, which would cost k − 1
  /// orders of accuracy. The space knows them by its loads, so the difference is added.
  void match_moments(int cell, std::vector<Polynomial>& basis) const {
    const int terms = space_.order() == 2 ? 1 : 3;
    const Shape shape = topology_of(space_.mesh()).shape(cell);
    const auto monomials = [&first = basis[0]](const Point& x) {
      return Point(1, first.monomial(1, x), first.monomial(2, x));
    };
    std::vector<Point> moments(basis.size());
    space_.load(cell, monomials, moments);
    for (int i = 0; i < count(basis); ++i) {
      Polynomial& p = basis[i];
      Point missed = moments[i];
      std::array<double, 9> gram{};
      integrate(shape, rule_, [&](const Point& x, double weight) {
        const Point q = monomials(x);
        missed -= weight * p.value(x).x() * q;
        for (int e = 0; e < terms * terms; ++e) gram[e] += weight * q[e % terms] * q[e / terms];
      });
      if (!invert_block(terms, gram.data())) continue;
      Point correction = Point::Zero();
      multiply_add(terms, 1, gram.data(), missed.data(), correction.data());
      for (int term = 0; term < terms; ++term) p.coefficients[term].x() += correction[term];
    }
  }

  std::vector<double> cell_matrix(int cell) const {
    const auto nodes = space_.cell_nodes(cell);
    const int n = count(nodes);
    const std::vector<Polynomial> basis = projections(cell);
    std::vector<double> matrix(static_cast<std::size_t>(n) * n, 0.0);
    std::vector<double> values(n);
    const auto sample = [&](const Point& x) {
      for (int i = 0; i < n; ++i) values[i] = basis[i].value(x).x();
    };
    const auto add_square = [&](double weight) {
      for (int e = 0; e < n * n; ++e) matrix[e] += weight * (values[e % n] * values[e / n]);
    };
    double mass = 0;
    integrate(topology_of(space_.mesh()), cell, rule_, [&](const Point& x, double weight) {
      const double density = density_at(x) * space_.girth(x);
      sample(x);
      add_square(weight * density);
      mass += weight * density;
    });
    const auto rim = static_cast<double>(
        std::ranges::count_if(nodes, [&](int node) { return uses_[node] > 1; }));
    for (int i = 0; i < n; ++i) {
      if (uses_[nodes[i]] == 1) continue;  // an inner unknown need not be a value
      sample(space_.position(nodes[i]));
      values[i] -= 1;
      add_square(mass / rim);
    }
    return matrix;
  }

  const AnySpace& space_;
  const Field& density_;
  const char* name_;
  Rule rule_;
  Form laplace_;
  std::vector<int> uses_;  ///< For each node, the cells and boundary facets that have it.
};

}  // namespace vhi::detail
