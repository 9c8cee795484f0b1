#pragma once

#include <algorithm>
#include <concepts>
#include <functional>
#include <memory>
#include <span>
#include <utility>

#include "vhi/spaces/p1.hpp"

namespace vhi {
namespace detail {
struct HigherOrderNodes;
}

/// The weight sᵢ of one degree of freedom in S(u, v) = Σ sᵢ χᵢ(u) χᵢ(v). It is given the material's
/// modulus (2μ in elasticity) and the matching diagonal entry of the consistent part. In 3D the
/// modulus comes times a length of the cell. `Vem::stiffness` throws unless the weight is positive.
template <class S>
concept Stabilisation = requires(const S& policy, double modulus, double diagonal) {
  { policy.weight(modulus, diagonal) } -> std::convertible_to<double>;
};

/// The paper's sum over the degrees of freedom, times the modulus.
struct DofStabilisation {
  double factor = 1;  ///< Scales the whole stabilisation. Positive.
  /// `factor` times the modulus.
  double weight(double modulus, double /*diagonal*/) const { return factor * modulus; }
};

/// Follows the consistent part's diagonal where that is larger. It suits anisotropic materials,
/// but locks as ν approaches 0.5.
struct DiagonalStabilisation {
  /// The greater of the two.
  double weight(double modulus, double diagonal) const { return std::max(modulus, diagonal); }
};

/// Virtual elements of order 1, 2 or 3 on simple polygons, convex or not, and of order 1 on
/// polyhedra and all other 3D cells:
///
///     a_T(Πu, Πv) + S_T((I − Π)u, (I − Π)v),
///
/// where Π is the energy projection on the polynomials of that degree.
///
/// It is a `DiscreteSpace`. Its members do not check the numbers and spans that they get. Above
/// order 1, the nodes of the mesh are followed by those in the edges, and then by those in the
/// cells.
///
/// \include example2.cpp
class Vem {
 public:
  /// Throws unless the order is 1, 2 or 3 in 2D, or 1 in 3D.
  template <Stabilisation Policy = DofStabilisation>
  explicit Vem(Mesh mesh, int order = 1, Policy stabilisation = {})
      : mesh_(std::move(mesh)),
        order_(order),
        weight_([policy = std::move(stabilisation)](double modulus, double diagonal) {
          return policy.weight(modulus, diagonal);
        }) {
    set_up(order);
  }

  /// The space's own copy of the mesh.
  const Mesh& mesh() const { return mesh_; }
  /// The degree k of the polynomials that it holds.
  int order() const { return order_; }
  /// The number of nodes, each of which carries a value.
  int size() const;
  /// Where a node lies, for a node from 0 to `size()` − 1.
  const Point& position(int node) const;
  /// A cell's nodes, in the order that `stiffness`, `load` and `polynomial` use.
  std::span<const int> cell_nodes(int cell) const;
  /// The nodes on one of the mesh's facets.
  std::span<const int> facet_nodes(int facet) const;

  /// Fills a cell's matrix, column by column, with a node's components together. It has
  /// `form.components` rows and columns for each of `cell_nodes`. Throws if the cell is too
  /// degenerate for the order, or if the stabilisation gives a weight that is not positive.
  void stiffness(int cell, const Form& form, std::span<double> matrix) const;

  /// The mean of f against the mean of the corner values for order 1; else f against the L²
  /// projection on the polynomials of degree k, as the enhanced space gives it.
  void load(int cell, const VectorField& f, std::span<Point> values) const;

  /// Πv.
  Polynomial polynomial(int cell, const Form& form, std::span<const Point> values) const;

 private:
  void set_up(int order);

  /// matrix += Rᵀ diag(s) R.
  void stabilise(int size, const double* remainder, double modulus, double* matrix) const;

  Mesh mesh_;
  int order_;
  std::function<double(double, double)> weight_;
  std::shared_ptr<const detail::HigherOrderNodes> nodes_;
  detail::Rule rule_;
};

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/spaces/detail/vem_impl.hpp"
#endif
