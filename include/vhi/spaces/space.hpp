#pragma once

#include <array>
#include <concepts>
#include <span>

#include "vhi/core/field.hpp"
#include "vhi/mesh/mesh.hpp"

namespace vhi {

/// The bilinear form ∫ ∇v : C ∇u on one cell.
struct Form {
  /// 1 for a scalar problem. Otherwise the dimension, and the form vanishes on rigid motions.
  int components = 1;
  /// C. The derivative of component a along axis k has the index a × dimension + k.
  Eigen::Matrix<double, 9, 9> tensor = Eigen::Matrix<double, 9, 9>::Zero();
  double modulus = 1;  ///< The size of C that a stabilisation should have: 2μ in elasticity.
};

/// A polynomial with up to three components, in the monomials of ξ = `to_local` (x − `centre`):
/// 1, ξ₁, ξ₂, ξ₃ for degree 1; and 1, ξ₁, ξ₂, ξ₁², ξ₁ξ₂, … in the plane for degrees 2 and 3.
/// A `spatial` one of degree 2 has those of degree 1, and ξ₁², ξ₁ξ₂, ξ₂², ξ₁ξ₃, ξ₂ξ₃, ξ₃².
struct Polynomial {
  int degree = 1;                                          ///< 1, 2 or 3.
  Point centre = Point::Zero();                            ///< Where ξ is zero.
  Eigen::Matrix3d to_local = Eigen::Matrix3d::Identity();  ///< Maps x − `centre` to ξ.
  std::array<Point, 10> coefficients{};  ///< For each monomial, its factor in each component.
  bool spatial = false;  ///< It has the monomials of 3D. Its degree is then at most 2.

  /// The number of monomials in use.
  int terms() const { return degree == 1 ? 4 : spatial ? 10 : (degree + 1) * (degree + 2) / 2; }

  /// A derivative of one monomial with respect to ξ. `derivative` has its order in each ξₖ. The
  /// term runs from 0 to `terms()` − 1, which is not checked.
  double monomial(int term, const Point& x, std::array<int, 3> derivative = {}) const;

  /// The gradient of one monomial with respect to x.
  Point monomial_gradient(int term, const Point& x) const;

  /// The components at x, which may lie outside the cell.
  Point value(const Point& x) const;

  /// Entry (a, k) is the derivative of component a along axis k.
  Eigen::Matrix3d gradient(const Point& x) const;
};

/// A conforming space on a mesh, with `size()` nodes that each carry a value.
///
/// - The mesh's nodes come first. An affine function's value for node i is that at `position(i)`.
/// - On a facet, a function is the polynomial of degree `order()` through `facet_nodes`: the
///   corners, with Gauss-Lobatto points between them for order 2 and 3. In 3D they are the corners,
///   and for order 2 the middles of the edges and perhaps the centre. A function of order 1 is
///   bilinear on a quadrilateral, and on a polygon linear between each edge and the corners' mean.
/// - `stiffness` fills a cell's matrix, column by column, with a node's components together.
/// - `load` fills ∫ f φᵢ for each of the cell's nodes.
/// - `polynomial` gives a function on a cell, or its projection, from the cell's nodal values.
///
/// All members may be called from several threads at once.
template <class S>
concept DiscreteSpace = requires(const S& space, int i, const Form& form, std::span<double> matrix,
                                 const VectorField& f, std::span<Point> values) {
  { space.mesh() } -> std::same_as<const Mesh&>;
  { space.order() } -> std::convertible_to<int>;
  { space.size() } -> std::convertible_to<int>;
  { space.position(i) } -> std::convertible_to<Point>;
  { space.cell_nodes(i) } -> std::same_as<std::span<const int>>;
  { space.facet_nodes(i) } -> std::same_as<std::span<const int>>;
  space.stiffness(i, form, matrix);
  space.load(i, f, values);
  { space.polynomial(i, form, values) } -> std::same_as<Polynomial>;
} && std::copy_constructible<S>;  // last, or a model that is copied would ask it of itself

}  // namespace vhi

#ifndef VHI_COMPILED
#include "vhi/spaces/detail/space_impl.hpp"
#endif
