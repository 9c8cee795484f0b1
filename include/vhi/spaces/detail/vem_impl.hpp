#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <numeric>
#include <span>
#include <vector>

#include "vhi/detail/share.hpp"
#include "vhi/mesh/detail/edge_table.hpp"
#include "vhi/spaces/detail/cell_samples.hpp"
#include "vhi/spaces/detail/linear_vem_element.hpp"
#include "vhi/spaces/detail/polyhedral_element.hpp"
#include "vhi/spaces/detail/vem_element.hpp"
#include "vhi/spaces/vem.hpp"

namespace vhi {

namespace detail {

/// The nodes of a space of order 2 or 3: those of the mesh, then of the edges, then of the cells.
struct HigherOrderNodes {
  HigherOrderNodes(const Mesh& mesh, int order) : positions(mesh.points()) {
    const EdgeTable edges(topology_of(mesh));
    const Rule lobatto = lobatto_rule(order);
    // An edge's nodes run the way of its first cell.
    std::vector<int> starts;
    for (const Facet& facet : topology_of(mesh).facets(false)) {
      const Ring ends = topology_of(mesh).corners(facet);
      starts.push_back(ends[0]);
      for (int q = 1; q < order; ++q)
        positions.emplace_back(lobatto[q].at[0] * mesh.point(ends[0]) +
                               lobatto[q].at[1] * mesh.point(ends[1]));
    }
    std::vector<int> nodes;
    const auto walk = [&](int from, int to) {
      const int edge = edges.number(from, to);
      const int first = mesh.node_count() + edge * (order - 1);
      nodes.push_back(from);
      for (int q = 0; q < order - 1; ++q)
        nodes.push_back(first + (starts[edge] == from ? q : order - 2 - q));
    };
    for (int c = 0; c < mesh.cell_count(); ++c) {
      const auto corners = mesh.cell(c);
      nodes.clear();
      for (int k = 0; k < count(corners); ++k) walk(corners[k], corners[(k + 1) % count(corners)]);
      const Polynomial basis = adapted_monomials(topology_of(mesh).shape(c), order);
      for (int j = 0; j < order * (order - 1) / 2; ++j) {
        nodes.push_back(count(positions));
        positions.push_back(inner_point(basis, j));
      }
      of_cell.add(nodes);
    }
    for (int f = 0; f < mesh.facet_count(); ++f) {
      nodes.clear();
      walk(mesh.facet(f)[0], mesh.facet(f)[1]);
      nodes.push_back(mesh.facet(f)[1]);
      of_facet.add(nodes);
    }
  }

  std::vector<Point> positions;
  Lists of_cell;
  Lists of_facet;
};

}  // namespace detail

VHI_INLINE void Vem::set_up(int order) {
  detail::require(mesh_.dimension() == 2 || order == 1,
                  "in 3D virtual elements have order 1; finite elements also have order 2");
  detail::require(order >= 1 && order <= 3, "the order of virtual elements is 1, 2 or 3, not ",
                  order);
  if (order > 1) nodes_ = detail::share<const detail::HigherOrderNodes>(mesh_, order);
  rule_ = detail::simplex_rule(mesh_.dimension(), mesh_.dimension() == 2 ? 2 * order : 1);
}

VHI_INLINE int Vem::size() const {
  return nodes_ ? detail::count(nodes_->positions) : mesh_.node_count();
}

VHI_INLINE const Point& Vem::position(int node) const {
  return nodes_ ? nodes_->positions[node] : mesh_.point(node);
}

VHI_INLINE std::span<const int> Vem::cell_nodes(int cell) const {
  return nodes_ ? nodes_->of_cell[cell] : mesh_.cell(cell);
}

VHI_INLINE std::span<const int> Vem::facet_nodes(int facet) const {
  return nodes_ ? nodes_->of_facet[facet] : mesh_.facet(facet);
}

VHI_INLINE void Vem::stiffness(int cell, const Form& form, std::span<double> matrix) const {
  const detail::Shape x = detail::topology_of(mesh_).shape(cell);
  const int size = form.components * detail::count(cell_nodes(cell));
  if (order_ > 1) {
    const detail::VirtualElement element(x, order_, form);
    std::copy_n(element.consistency().data(), size * size, matrix.data());
    stabilise(size, element.remainder().data(), form.modulus, matrix.data());
    return;
  }
  if (x.dimension == 3) {
    const detail::PolyhedralElement element(detail::topology_of(mesh_), cell);
    detail::constant_gradient_stiffness(3, element.gradients, element.volume, form, matrix.data());
    if (x.size() > 4)
      stabilise(size, element.remainder(form.components).data(),
                form.modulus * detail::stabilising_length(element.volume, x.size()), matrix.data());
    return;
  }
  auto& element = detail::linear_element(x);
  detail::constant_gradient_stiffness(2, element.gradients, element.area, form, matrix.data());
  if (x.size() > 3)
    stabilise(size, element.remainder(x, form.components).data(), form.modulus, matrix.data());
}

VHI_INLINE void Vem::load(int cell, const VectorField& f, std::span<Point> values) const {
  using detail::operator*, detail::operator+=;
  const detail::Shape x = detail::topology_of(mesh_).shape(cell);
  std::ranges::fill(values, Point(Point::Zero()));
  if (order_ == 1) {
    Point total =
        f.is_constant() ? Point(mesh_.cell_measure(cell) * f(x[0])) : Point(Point::Zero());
    if (!f.is_constant())
      detail::integrate(detail::topology_of(mesh_), cell, rule_,
                        [&](const Point& point, double weight) { total += weight * f(point); });
    std::ranges::fill(values, Point(total / x.size()));
    return;
  }
  if (f.is_constant()) {  // the mean is an unknown
    values[x.nodes.size() * order_] = x.signed_measure() * f(x[0]);
    return;
  }
  Form laplace;
  laplace.tensor(0, 0) = laplace.tensor(1, 1) = 1;
  detail::VirtualElement(x, order_, laplace).add_load(f, rule_, values);
}

VHI_INLINE Polynomial Vem::polynomial(int cell, const Form& form,
                                      std::span<const Point> values) const {
  const detail::Shape x = detail::topology_of(mesh_).shape(cell);
  if (order_ > 1) return detail::VirtualElement(x, order_, form).project(values);
  if (x.dimension == 3)
    return detail::PolyhedralElement(detail::topology_of(mesh_), cell)
        .project(values, form.components);
  const auto& element = detail::linear_element(x);
  Polynomial result = detail::affine_part(x, element.gradients, values);
  for (int i = 0; form.components == 2 && i < x.size(); ++i) {
    const double angle = element.rotation[i].dot(values[i]);
    result.coefficients[1].y() += angle;
    result.coefficients[2].x() -= angle;
  }
  return result;
}

VHI_INLINE void Vem::stabilise(int size, const double* remainder, double modulus,
                               double* matrix) const {
  thread_local std::vector<double> storage;
  storage.resize(2 * static_cast<std::size_t>(size));
  double* const weights = storage.data();
  double* const weighted = weights + size;
  for (int k = 0; k < size; ++k) {
    weights[k] = weight_(modulus, matrix[k * size + k]);
    detail::require(weights[k] > 0, "the stabilisation's weight must be positive, not ",
                    weights[k]);
  }
  for (int j = 0; j < size; ++j) {
    for (int k = 0; k < size; ++k) weighted[k] = weights[k] * remainder[j * size + k];
    for (int i = 0; i <= j; ++i) {
      const double entry =
          std::transform_reduce(weighted, weighted + size, remainder + i * size, 0.0);
      matrix[j * size + i] += entry;
      if (i != j) matrix[i * size + j] += entry;
    }
  }
}

}  // namespace vhi
