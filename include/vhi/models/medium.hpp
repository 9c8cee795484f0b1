#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "vhi/core/operator.hpp"
#include "vhi/models/material.hpp"
#include "vhi/spaces/assembly.hpp"
#include "vhi/spaces/p1.hpp"

namespace vhi::detail {

/// A space filled with material: elastic if it has materials, and else a scalar conductor.
struct Medium {
  std::shared_ptr<const AnySpace> space;
  int components = 1;
  std::vector<Constitutive> materials{};
  std::vector<Tensor> conductivity{};  ///< One, or one for each cell.
  std::vector<int> material_of{};      ///< Empty if all cells have the first.

  const Mesh& mesh() const { return space->mesh(); }
  int size() const { return space->size() * components; }
  const Constitutive& material(int cell) const {
    return materials[material_of.empty() ? 0 : material_of[cell]];
  }
  const Tensor& conductor(int cell) const {
    return conductivity[conductivity.size() == 1 ? 0 : cell];
  }
  bool linear() const { return std::ranges::all_of(materials, &Constitutive::linear); }
  bool symmetric() const {
    return std::ranges::all_of(materials, &Constitutive::symmetric) &&
           std::ranges::all_of(conductivity, [](const Tensor& k) { return k == k.transpose(); });
  }

  /// Valid until the thread's next call.
  const Form& form(int cell) const {
    if (!materials.empty()) return material(cell).form();
    thread_local Form scalar;
    const int d = mesh().dimension();
    scalar.modulus = 0;
    for (int k = 0; k < d; ++k) {
      for (int l = 0; l < d; ++l) scalar.tensor(k, l) = conductor(cell)(k, l);
      scalar.modulus += conductor(cell)(k, k) / d;
    }
    return scalar;
  }

  /// The stress, or in its first row the flux, for a gradient.
  Tensor flux(int cell, const Tensor& gradient) const {
    return materials.empty() ? Tensor(gradient * conductor(cell).transpose())
                             : material(cell).stress(gradient);
  }

  Polynomial polynomial(int cell, const Vector& u) const {
    thread_local std::vector<Point> values;
    gather(space->cell_nodes(cell), components, u, values);
    return space->polynomial(cell, form(cell), values);
  }

  /// forces += the cell's part of A(u), with nothing prescribed.
  void add_internal_forces(int cell, const Vector& u, Vector& forces) const {
    const auto nodes = space->cell_nodes(cell);
    if (!linear()) {
      std::array<Point, 4> gradients;
      const Shape x = mesh().topology().shape(cell);
      const double measure = mean_gradients(x, gradients);
      const Tensor stress = measure * flux(cell, polynomial(cell, u).gradient(x[0]));
      for (int i = 0; i < count(nodes); ++i)
        add_at_node(nodes[i], components, stress * gradients[i], forces);
      return;
    }
    const int n = count(nodes) * components;
    std::vector<double> matrix(static_cast<std::size_t>(n) * n);
    space->stiffness(cell, form(cell), matrix);
    const auto unknown = [&](int i) { return nodes[i / components] * components + i % components; };
    for (int e = 0; e < n * n; ++e) forces[unknown(e % n)] += matrix[e] * u[unknown(e / n)];
  }
};

/// A with the prescribed unknowns cut loose, and what they add to the load.
inline std::pair<AnyOperator, Vector> make_operator(const Medium& medium,
                                                    const Prescribed& prescribed) {
  const AnySpace& space = *medium.space;
  BlockMatrix stiffness = assemble(
      space, medium.components,
      [&](int cell, std::span<double> matrix) { space.stiffness(cell, medium.form(cell), matrix); },
      true);
  Vector lift = eliminate(stiffness, prescribed);
  if (medium.linear()) {
    return {linear_operator(
                {std::make_shared<const BlockMatrix>(std::move(stiffness)), medium.symmetric()}),
            std::move(lift)};
  }

  // A(u) reads the prescribed values in place of u's, and is a spring in their rows. Subtracting
  // its value at zero leaves the load with the size that it has in the linear case.
  struct Nonlinear {
    Medium medium;
    Prescribed prescribed;
    Vector spring;
    Vector at_zero;

    Vector held(Vector u) const {
      for (int i = 0; i < u.size(); ++i)
        u[i] = prescribed.fixed[i] != 0 ? prescribed.values[i] : u[i];
      return u;
    }
    void apply(const Vector& u, Vector& out) const {
      const Vector v = held(u);
      out = -at_zero;
      for (int cell = 0; cell < medium.mesh().cell_count(); ++cell)
        medium.add_internal_forces(cell, v, out);
      for (int i = 0; i < u.size(); ++i)
        out[i] = prescribed.fixed[i] != 0 ? spring[i] * u[i] : out[i];
    }
    Tangent tangent(const Vector& u) const {
      const Vector v = held(u);
      BlockMatrix a = assemble(
          *medium.space, medium.components,
          [&](int cell, std::span<double> matrix) {
            const Tensor gradient = medium.polynomial(cell, v).gradient(Point::Zero());
            medium.space->stiffness(cell, medium.material(cell).form_at(gradient), matrix);
          },
          false);
      eliminate(a, prescribed);
      for (int i = 0; i < u.size(); ++i) {
        if (prescribed.fixed[i] != 0) a.entry(i, i) = spring[i];
      }
      const bool symmetric = is_symmetric(a);
      return {std::make_shared<const BlockMatrix>(std::move(a)), symmetric};
    }
  };
  const Vector zero = Vector::Zero(medium.size());
  const auto a =
      std::make_shared<Nonlinear>(Nonlinear{medium, prescribed, diagonal_of(stiffness), zero});
  Vector at_zero;
  a->apply(zero, at_zero);
  a->at_zero = at_zero;
  for (int i = 0; i < medium.size(); ++i)
    lift[i] = prescribed.fixed[i] != 0 ? lift[i] : -at_zero[i];
  AnyOperator op{medium.size(), [a](const Vector& u, Vector& out) { a->apply(u, out); },
                 [a](const Vector& u) { return a->tangent(u); }};
  return {std::move(op), std::move(lift)};
}

}  // namespace vhi::detail
