#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "vhi/spaces/p1.hpp"
#include "vhi/spaces/vem_element.hpp"

namespace vhi {

/// The weight sᵢ of one degree of freedom in S(u, v) = Σ sᵢ χᵢ(u) χᵢ(v). It is given the material's
/// modulus (2μ in elasticity) and the matching diagonal entry of the consistent part.
template <class S>
concept Stabilisation = requires(const S& policy, double modulus, double diagonal) {
  { policy.weight(modulus, diagonal) } -> std::convertible_to<double>;
};

/// The paper's sum over the degrees of freedom, times the modulus.
struct DofStabilisation {
  double factor = 1;
  double weight(double modulus, double /*diagonal*/) const { return factor * modulus; }
};

/// Follows the consistent part's diagonal where that is larger. It suits anisotropic materials,
/// but locks as ν approaches 0.5.
struct DiagonalStabilisation {
  double weight(double modulus, double diagonal) const { return std::max(modulus, diagonal); }
};

namespace detail {

/// The rotation that the paper's Π adds to the mean gradient of v, so that Σ xᵢ × (v − Πv)(xᵢ) = 0.
/// It is Σ rotationᵢ·vᵢ.
inline void rotation_weights(const Shape& x, const Point& centre, std::span<const Point> gradients,
                             std::span<Point> rotation) {
  std::array<double, 3> inertia{};
  for (int i = 0; i < x.size(); ++i) {
    const Point d = x[i] - centre;
    inertia[0] += d.x() * d.x();
    inertia[1] += d.x() * d.y();
    inertia[2] += d.y() * d.y();
  }
  for (int i = 0; i < x.size(); ++i) {
    const Point& g = gradients[i];
    const Point missed =
        x[i] - centre -
        Point(inertia[0] * g.x() + inertia[1] * g.y(), inertia[1] * g.x() + inertia[2] * g.y(), 0);
    rotation[i] = Point(-missed.y(), missed.x(), 0) / (inertia[0] + inertia[2]);
  }
}

/// The lowest-order element in closed form.
struct LinearVirtualElement {
  void compute(const Shape& x) {
    gradients.resize(x.size());
    rotation.resize(x.size());
    area = mean_gradients(x, gradients);
    centre = x.vertex_mean();
    rotation_weights(x, centre, gradients, rotation);
  }

  /// The corner values of (I − Π)v, as a column-major matrix.
  std::span<const double> remainder(const Shape& x, int m) {
    values.resize(static_cast<std::size_t>(m * m) * x.size() * x.size());
    double* out = values.data();
    for (int j = 0; j < x.size(); ++j) {
      for (int b = 0; b < m; ++b) {
        for (int i = 0; i < x.size(); ++i) {
          const double dx = x[i].x() - centre.x();
          const double dy = x[i].y() - centre.y();
          const double own =
              (i == j ? 1 : 0) - 1.0 / x.size() - gradients[j].x() * dx - gradients[j].y() * dy;
          if (m == 1) {
            *out++ = own;
          } else {
            *out++ = (b == 0 ? own : 0) + dy * rotation[j][b];
            *out++ = (b == 1 ? own : 0) - dx * rotation[j][b];
          }
        }
      }
    }
    return values;
  }

  double area = 0;
  Point centre = Point::Zero();
  std::vector<Point> gradients;
  std::vector<Point> rotation;
  std::vector<double> values;
};

/// The nodes of a space of order 2 or 3: those of the mesh, then of the edges, then of the cells.
struct HigherOrderNodes {
  HigherOrderNodes(const Mesh& mesh, int order) : positions(mesh.points()) {
    const std::vector<Facet> edges = mesh.topology().facets(false);
    const Rule lobatto = nodal_rule(1, order);
    for (const Facet& edge : edges) {
      for (int q = 1; q < order; ++q) {
        positions.emplace_back(lobatto[q].at[0] * mesh.point(edge.nodes[0]) +
                               lobatto[q].at[1] * mesh.point(edge.nodes[1]));
      }
    }
    std::vector<int> nodes;
    const auto walk = [&](int from, int to) {
      const auto key = Facet{{from, to, -1}, 0}.sorted();
      const auto edge = std::partition_point(edges.begin(), edges.end(),
                                             [&](const Facet& f) { return f.sorted() < key; });
      const int first = mesh.node_count() + static_cast<int>(edge - edges.begin()) * (order - 1);
      nodes.push_back(from);
      for (int q = 0; q < order - 1; ++q)
        nodes.push_back(first + (edge->nodes[0] == from ? q : order - 2 - q));
    };
    for (int c = 0; c < mesh.cell_count(); ++c) {
      const auto corners = mesh.cell(c);
      nodes.clear();
      for (int k = 0; k < count(corners); ++k) walk(corners[k], corners[(k + 1) % count(corners)]);
      const Polynomial basis = adapted_monomials(mesh.topology().shape(c), order);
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

/// Virtual elements of order 1, 2 or 3 on simple polygons, convex or not:
///
///     a_T(Πu, Πv) + S_T((I − Π)u, (I − Π)v),
///
/// where Π is the energy projection on the polynomials of that degree.
class Vem {
 public:
  template <Stabilisation Policy = DofStabilisation>
  explicit Vem(Mesh mesh, int order = 1, Policy stabilisation = {})
      : mesh_(std::move(mesh)),
        order_(order),
        weight_([policy = std::move(stabilisation)](double modulus, double diagonal) {
          return policy.weight(modulus, diagonal);
        }) {
    detail::require(mesh_.dimension() == 2,
                    "virtual elements are 2D; tetrahedra take P1 finite elements");
    detail::require(order >= 1 && order <= 3, "the order of virtual elements is 1, 2 or 3, not ",
                    order);
    if (order > 1) nodes_ = std::make_shared<const detail::HigherOrderNodes>(mesh_, order);
    rule_ = detail::simplex_rule(2, order + 1);
  }

  const Mesh& mesh() const { return mesh_; }
  int order() const { return order_; }
  int size() const { return nodes_ ? detail::count(nodes_->positions) : mesh_.node_count(); }
  const Point& position(int node) const {
    return nodes_ ? nodes_->positions[node] : mesh_.point(node);
  }
  std::span<const int> cell_nodes(int cell) const {
    return nodes_ ? nodes_->of_cell[cell] : mesh_.cell(cell);
  }
  std::span<const int> facet_nodes(int facet) const {
    return nodes_ ? nodes_->of_facet[facet] : mesh_.facet(facet);
  }

  void stiffness(int cell, const Form& form, std::span<double> matrix) const {
    const detail::Shape x = mesh_.topology().shape(cell);
    const int size = form.components * detail::count(cell_nodes(cell));
    if (order_ > 1) {
      const detail::VirtualElement element(x, order_, form);
      std::copy_n(element.consistency().data(), size * size, matrix.data());
      stabilise(size, element.remainder().data(), form, matrix.data());
      return;
    }
    auto& element = linear_element(x);
    detail::constant_gradient_stiffness(2, element.gradients, element.area, form, matrix.data());
    if (x.size() > 3)
      stabilise(size, element.remainder(x, form.components).data(), form, matrix.data());
  }

  /// The mean of f against the mean of the corner values for order 1; else f's L² projection on
  /// the polynomials of degree k − 2.
  void load(int cell, const VectorField& f, std::span<Point> values) const {
    const detail::Shape x = mesh_.topology().shape(cell);
    std::ranges::fill(values, Point(Point::Zero()));
    if (order_ == 1) {
      Point total = f.is_constant() ? Point(x.signed_measure() * f(x[0])) : Point(Point::Zero());
      if (!f.is_constant())
        detail::integrate(x, rule_,
                          [&](const Point& point, double weight) { total += weight * f(point); });
      std::ranges::fill(values, Point(total / x.size()));
      return;
    }
    const Polynomial basis = detail::adapted_monomials(x, order_);
    const auto inner = values.subspan(x.nodes.size() * order_);
    detail::integrate(x, rule_, [&](const Point& point, double weight) {
      const Point force = weight * f(point);
      inner[0] += force;
      for (int j = 1; j < detail::count(inner); ++j) {
        inner[j] += basis.monomial(j, point) * force;
        inner[0] -= basis.monomial(j, point) * force;
      }
    });
  }

  /// Πv.
  Polynomial polynomial(int cell, const Form& form, std::span<const Point> values) const {
    const detail::Shape x = mesh_.topology().shape(cell);
    if (order_ > 1) return detail::VirtualElement(x, order_, form).project(values);
    const auto& element = linear_element(x);
    Polynomial result = detail::affine_part(x, element.gradients, values);
    for (int i = 0; form.components == 2 && i < x.size(); ++i) {
      const double angle = element.rotation[i].dot(values[i]);
      result.coefficients[1].y() += angle;
      result.coefficients[2].x() -= angle;
    }
    return result;
  }

 private:
  static detail::LinearVirtualElement& linear_element(const detail::Shape& x) {
    thread_local detail::LinearVirtualElement element;  // keeps its storage from cell to cell
    element.compute(x);
    return element;
  }

  /// matrix += Rᵀ diag(s) R.
  void stabilise(int size, const double* remainder, const Form& form, double* matrix) const {
    thread_local std::vector<double> storage;
    storage.resize(2 * static_cast<std::size_t>(size));
    double* const weights = storage.data();
    double* const weighted = weights + size;
    for (int k = 0; k < size; ++k) {
      weights[k] = weight_(form.modulus, matrix[k * size + k]);
      detail::require(weights[k] > 0, "the stabilisation's weight must be positive, not ",
                      weights[k]);
    }
    for (int j = 0; j < size; ++j) {
      for (int k = 0; k < size; ++k) weighted[k] = weights[k] * remainder[j * size + k];
      for (int i = 0; i <= j; ++i) {
        const double entry = Eigen::Map<const Vector>(weighted, size)
                                 .dot(Eigen::Map<const Vector>(remainder + i * size, size));
        matrix[j * size + i] += entry;
        if (i != j) matrix[i * size + j] += entry;
      }
    }
  }

  Mesh mesh_;
  int order_;
  std::function<double(double, double)> weight_;
  std::shared_ptr<const detail::HigherOrderNodes> nodes_;
  detail::Rule rule_;
};

}  // namespace vhi
