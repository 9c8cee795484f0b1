#pragma once

#include <array>
#include <concepts>
#include <span>
#include <vector>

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
struct Polynomial {
  int degree = 1;
  Point centre = Point::Zero();
  Eigen::Matrix3d to_local = Eigen::Matrix3d::Identity();
  std::array<Point, 10> coefficients{};

  int terms() const { return degree == 1 ? 4 : (degree + 1) * (degree + 2) / 2; }

  /// A derivative of one monomial with respect to ξ.
  double monomial(int term, const Point& x, std::array<int, 3> derivative = {}) const {
    static constexpr std::array<std::array<int, 3>, 10> plane{
        {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}, {3, 0}, {2, 1}, {1, 2}, {0, 3}}};
    const auto powers = degree == 1 && term == 3 ? std::array{0, 0, 1} : plane[term];
    double result = 1;
    for (int a = 0; a < 3; ++a) {
      for (int k = 0; k < derivative[a]; ++k) result *= powers[a] - k;
      for (int k = derivative[a]; k < powers[a]; ++k) result *= to_local.row(a).dot(x - centre);
    }
    return result;
  }

  Point monomial_gradient(int term, const Point& x) const {
    return to_local.transpose() * Point(monomial(term, x, {1, 0, 0}), monomial(term, x, {0, 1, 0}),
                                        monomial(term, x, {0, 0, 1}));
  }

  Point value(const Point& x) const {
    Point sum = Point::Zero();
    for (int term = 0; term < terms(); ++term) sum += monomial(term, x) * coefficients[term];
    return sum;
  }

  /// Entry (a, k) is the derivative of component a along axis k.
  Eigen::Matrix3d gradient(const Point& x) const {
    Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    for (int term = 1; term < terms(); ++term) {
      const Point slope = degree == 1 ? Point(to_local.row(term - 1)) : monomial_gradient(term, x);
      for (int k = 0; k < 3; ++k) sum.col(k) += slope[k] * coefficients[term];
    }
    return sum;
  }
};

/// A conforming space on a mesh, with `size()` nodes that each carry a value.
///
/// - The mesh's nodes come first. An affine function's value for node i is that at `position(i)`.
/// - On a facet, a function is the polynomial of degree `order()` through `facet_nodes`: the
///   corners, with Gauss-Lobatto points between them for order 2 and 3.
/// - `stiffness` fills a cell's matrix, column by column, with a node's components together.
/// - `load` fills ∫ f φᵢ for each of the cell's nodes.
/// - `polynomial` gives a function on a cell, or its projection, from the cell's nodal values.
///
/// All members may be called from several threads at once.
template <class S>
concept DiscreteSpace = std::copy_constructible<S> &&
                        requires(const S& space, int i, const Form& form, std::span<double> matrix,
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
                        };

namespace detail {

/// A space with its type erased, so that the models are compiled once.
class AnySpace {
 public:
  virtual ~AnySpace() = default;
  virtual const Mesh& mesh() const = 0;
  virtual int order() const = 0;
  virtual int size() const = 0;
  virtual Point position(int node) const = 0;
  virtual std::span<const int> cell_nodes(int cell) const = 0;
  virtual std::span<const int> facet_nodes(int facet) const = 0;
  virtual void stiffness(int cell, const Form& form, std::span<double> matrix) const = 0;
  virtual void load(int cell, const VectorField& f, std::span<Point> values) const = 0;
  virtual Polynomial polynomial(int cell, const Form& form, std::span<Point> values) const = 0;
};

template <DiscreteSpace Space>
class SpaceAdapter final : public AnySpace {
 public:
  explicit SpaceAdapter(Space space) : space_(std::move(space)) {}
  const Mesh& mesh() const override { return space_.mesh(); }
  int order() const override { return space_.order(); }
  int size() const override { return space_.size(); }
  Point position(int node) const override { return space_.position(node); }
  std::span<const int> cell_nodes(int cell) const override { return space_.cell_nodes(cell); }
  std::span<const int> facet_nodes(int facet) const override { return space_.facet_nodes(facet); }
  void stiffness(int cell, const Form& form, std::span<double> matrix) const override {
    space_.stiffness(cell, form, matrix);
  }
  void load(int cell, const VectorField& f, std::span<Point> values) const override {
    space_.load(cell, f, values);
  }
  Polynomial polynomial(int cell, const Form& form, std::span<Point> values) const override {
    return space_.polynomial(cell, form, values);
  }

 private:
  Space space_;
};

}  // namespace detail
}  // namespace vhi
