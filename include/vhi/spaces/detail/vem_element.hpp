#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>

#include "vhi/core/detail/small_blocks.hpp"
#include "vhi/core/detail/tensors.hpp"
#include "vhi/core/detail/vectors.hpp"
#include "vhi/spaces/detail/quadrature.hpp"
#include "vhi/spaces/space.hpp"

namespace vhi::detail {

/// Monomials in coordinates ξ that have mean 0 and covariance I on a polygon. They are well
/// conditioned however stretched it is, and 1, ξ₁, ξ₂ are orthonormal.
inline Polynomial adapted_monomials(const Shape& x, int degree) {
  static const Rule rule = simplex_rule(2, 2);
  Polynomial basis{.degree = degree, .centre = x.centroid()};
  std::array<double, 3> second{};
  const double area = x.signed_measure();
  integrate(x, rule, [&](const Point& point, double weight) {
    const Point d = point - basis.centre;
    second[0] += weight / area * d.x() * d.x();
    second[1] += weight / area * d.x() * d.y();
    second[2] += weight / area * d.y() * d.y();
  });
  const double a = std::sqrt(second[0]);  // the covariance's Cholesky factor is [a 0; b c]
  const double b = second[1] / a;
  const double c = std::sqrt(second[2] - b * b);
  basis.to_local(0, 0) = 1 / a;
  basis.to_local(1, 0) = -b / (a * c);
  basis.to_local(1, 1) = 1 / c;
  basis.to_local(2, 2) = 0;
  return basis;
}

/// The point ξ = 0, (1, 0) or (0, 1).
inline Point inner_point(const Polynomial& basis, int j) {
  const Eigen::Matrix3d& t = basis.to_local;
  if (j == 0) return basis.centre;
  return basis.centre + (j == 1 ? Point(1 / t(0, 0), -t(1, 0) / (t(0, 0) * t(1, 1)), 0)
                                : Point(0, 1 / t(1, 1), 0));
}

/// A virtual element of order k = 2 or 3.
///
/// Its unknowns are the values at the corners and at the Gauss-Lobatto points, in order round the
/// cell, and then the means of v, v(1 + ξ₁) and v(1 + ξ₂), as far as k allows. They determine the
/// paper's moments and are determined by them, but keep contact conditions nodal.
class VirtualElement {
 public:
  VirtualElement(const Shape& x, int order, const Form& form)
      : x_(x),
        order_(order),
        m_(form.components),
        outer_(x.size() * order),
        nodes_(outer_ + order * (order - 1) / 2),
        lobatto_(lobatto_rule(order)),
        basis_(adapted_monomials(x, order)) {
    const Matrix values = monomial_unknowns();
    const Matrix pairing = pair_with_monomials(form);
    const Matrix energy = product(pairing, values);
    // The energy leaves Πv open by a rigid motion, which the sums over the corners fix.
    const Matrix sums = corner_sums();
    const Matrix fixed = product(sums, values);
    const Matrix lift = transposed(fixed);
    Matrix inverse = plus_product(energy, form.modulus, lift, fixed);
    require(invert_block(static_cast<int>(inverse.rows()), inverse.data()), "the cell near ",
            describe(x[0]), " is too degenerate for virtual elements of order ", order);
    projector_ = product(inverse, plus_product(pairing, form.modulus, lift, sums));
    consistency_ = product(transposed(projector_), product(transposed(energy), projector_));
    Matrix identity = Matrix::Zero(m_ * nodes_, m_ * nodes_);
    for (int i = 0; i < m_ * nodes_; ++i) identity(i, i) = 1;
    remainder_ = moments(plus_product(std::move(identity), -1, values, projector_));
  }

  /// a(Πu, Πv).
  const Matrix& consistency() const { return consistency_; }
  /// The paper's degrees of freedom χᵢ of (I − Π)v.
  const Matrix& remainder() const { return remainder_; }

  Polynomial project(std::span<const Point> values) const {
    Polynomial result = basis_;
    result.coefficients.fill(Point::Zero());
    for (int row = 0; row < projector_.rows(); ++row) {
      for (int j = 0; j < projector_.cols(); ++j)
        result.coefficients[row / m_][row % m_] += projector_(row, j) * values[j / m_][j % m_];
    }
    return result;
  }

  /// values += ∫ f Π⁰φᵢ, for a scalar element. Π⁰ is the L² projection on the polynomials of degree
  /// k. In the enhanced space of Ahmad, Alsaedi, Brezzi, Marini and Russo, v has the moments of Πv
  /// against those that are orthogonal to degree k − 2. So with f's projection f₀ on that degree,
  /// ∫ f Π⁰v = ∫ f₀ v + ∫ (f − f₀) Πv. The rule must have degree 2k.
  void add_load(const VectorField& f, const Rule& rule, std::span<Point> values) const {
    const int inner = nodes_ - outer_;
    const int terms = basis_.terms();
    const double area = x_.signed_measure();
    std::array<Point, 10> moments;  // of f against the monomials
    moments.fill(Point::Zero());
    std::array<std::array<double, 3>, 10> products{};  // the means of those against 1, ξ₁ and ξ₂
    integrate(x_, rule, [&](const Point& point, double weight) {
      const Point force = weight * f(point);
      std::array<double, 10> q{};
      for (int term = 0; term < terms; ++term) {
        q[term] = basis_.monomial(term, point);
        moments[term] += q[term] * force;
        for (int j = 0; j < inner && j <= term; ++j)
          products[term][j] += weight / area * q[term] * q[j];
      }
    });
    values[outer_] += moments[0];
    for (int j = 1; j < inner; ++j) {
      values[outer_ + j] += moments[j];
      values[outer_] -= moments[j];
    }
    for (int term = inner; term < terms; ++term) {
      Point rest = moments[term];
      for (int j = 0; j < inner; ++j) rest -= products[term][j] * moments[j];
      for (int i = 0; i < nodes_; ++i) values[i] += projector_(term, i) * rest;
    }
  }

 private:
  /// c + factor a b.
  static Matrix plus_product(Matrix c, double factor, const Matrix& a, const Matrix& b) {
    for (int j = 0; j < b.cols(); ++j) {
      for (int k = 0; k < b.rows(); ++k) add_column(c, j, factor * b(k, j), a, k);
    }
    return c;
  }

  static Matrix product(const Matrix& a, const Matrix& b) {
    return plus_product(Matrix::Zero(a.rows(), b.cols()), 1, a, b);
  }

  static Matrix transposed(const Matrix& a) {
    Matrix t(a.cols(), a.rows());
    for (int e = 0; e < a.size(); ++e) t(e / a.rows(), e % a.rows()) = a(e);
    return t;
  }

  Point edge_point(int edge, int q) const {
    return lobatto_[q].at[0] * x_[edge] + lobatto_[q].at[1] * x_[edge + 1];
  }

  /// The unknowns of each monomial.
  Matrix monomial_unknowns() const {
    static const Rule rule = simplex_rule(2, 4);
    Matrix values = Matrix::Zero(m_ * nodes_, m_ * basis_.terms());
    const auto add = [&](int node, const Point& point, double weight) {
      for (int term = 0; term < basis_.terms(); ++term) {
        const double value = weight * basis_.monomial(term, point);
        for (int a = 0; a < m_; ++a) values(node * m_ + a, term * m_ + a) += value;
      }
    };
    for (int node = 0; node < outer_; ++node)
      add(node, edge_point(node / order_, node % order_), 1);
    const double area = x_.signed_measure();
    integrate(x_, rule, [&](const Point& point, double weight) {
      for (int j = 0; j < nodes_ - outer_; ++j)
        add(outer_ + j, point, weight / area * (j == 0 ? 1 : 1 + basis_.monomial(j, point)));
    });
    return values;
  }

  /// a(q, v) = ∮ v·σ(q)n − ∫ v·div σ(q) for each monomial q, from the unknowns of v alone.
  Matrix pair_with_monomials(const Form& form) const {
    Matrix pairing = Matrix::Zero(m_ * basis_.terms(), m_ * nodes_);
    // Adds Σₖₗ C(bk, al) weight(k, l) for all components a of q and b of v.
    const auto add = [&](int term, int node, const Eigen::Matrix3d& weight) {
      for (int row = 0; row < 2 * m_; ++row) {
        for (int column = 0; column < 2 * m_; ++column) {
          pairing(term * m_ + column / 2, node * m_ + row / 2) +=
              form.tensor(row, column) * weight(row % 2, column % 2);
        }
      }
    };
    const double area = x_.signed_measure();
    for (int term = 1; term < basis_.terms(); ++term) {
      for (int edge = 0; edge < x_.size(); ++edge) {
        const Point normal = cross(x_[edge + 1] - x_[edge], Point::UnitZ());
        for (int q = 0; q <= order_; ++q) {
          const Point gradient =
              lobatto_[q].weight * basis_.monomial_gradient(term, edge_point(edge, q));
          add(term, (edge * order_ + q) % outer_, outer(normal, gradient));
        }
      }
      const Eigen::Matrix3d at_centre = hessian(term, basis_.centre);
      add(term, outer_, shifted(at_centre, -area, 0));
      for (int j = 1; j < nodes_ - outer_; ++j) {
        Eigen::Matrix3d slope = hessian(term, inner_point(basis_, j));
        for (int e = 0; e < 9; ++e) slope(e) = area * (slope(e) - at_centre(e));
        add(term, outer_ + j, shifted(slope, -1, 0));
        add(term, outer_, slope);
      }
    }
    return pairing;
  }

  Eigen::Matrix3d hessian(int term, const Point& point) const {
    const double mixed = basis_.monomial(term, point, {1, 1, 0});
    const std::array local{basis_.monomial(term, point, {2, 0, 0}), mixed, mixed,
                           basis_.monomial(term, point, {0, 2, 0})};
    const Eigen::Matrix3d& t = basis_.to_local;
    Eigen::Matrix3d result = Eigen::Matrix3d::Zero();
    for (int e = 0; e < 9; ++e) {
      for (int l = 0; l < 4; ++l) result(e) += t(l % 2, e % 3) * local[l] * t(l / 2, e / 3);
    }
    return result;
  }

  /// Σ v(xᵢ), and in elasticity Σ xᵢ × v(xᵢ), over the corners.
  Matrix corner_sums() const {
    Matrix sums = Matrix::Zero(m_ == 1 ? 1 : 3, m_ * nodes_);
    const double size = x_.diameter();
    for (int i = 0; i < x_.size(); ++i) {
      const Point arm = cross(Point::UnitZ(), x_[i] - basis_.centre) / size;
      for (int a = 0; a < m_; ++a) {
        sums(a, i * order_ * m_ + a) = 1.0 / x_.size();
        if (m_ == 2) sums(2, i * order_ * m_ + a) = arm[a] / x_.size();
      }
    }
    return sums;
  }

  /// Turns rows of unknowns into rows of corner values, and of mean moments against orthonormal
  /// polynomials on the edges and the cell.
  Matrix moments(const Matrix& unknowns) const {
    Matrix result = unknowns;
    const auto add_rows = [&](int node, double factor, int source) {
      for (int j = 0; j < result.cols(); ++j) {
        for (int a = 0; a < m_; ++a)
          result(node * m_ + a, j) += factor * unknowns(source * m_ + a, j);
      }
    };
    for (int node = 0; node < outer_; ++node) {
      const int degree = node % order_ - 1;
      if (degree < 0) continue;
      add_rows(node, -1, node);  // clears them
      for (int q = 0; q <= order_; ++q) {
        const double legendre = degree == 0 ? 1 : std::numbers::sqrt3 * (2 * lobatto_[q].at[1] - 1);
        add_rows(node, lobatto_[q].weight * legendre, (node - degree - 1 + q) % outer_);
      }
    }
    for (int node = outer_ + 1; node < nodes_; ++node) add_rows(node, -1, outer_);
    return result;
  }

  Shape x_;
  int order_;
  int m_;      ///< Components.
  int outer_;  ///< Nodes on the boundary.
  int nodes_;
  Rule lobatto_;
  Polynomial basis_;
  Matrix projector_;
  Matrix consistency_;
  Matrix remainder_;
};

}  // namespace vhi::detail
