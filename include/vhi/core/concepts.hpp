#pragma once

#include <concepts>
#include <ranges>

#include "vhi/core/types.hpp"

namespace vhi {

/// A Lipschitz, strongly monotone operator A on ℝⁿ.
///
/// Optional members: `jacobian(u)`, which Newton's method needs; and without it `metric()`, a
/// symmetric positive definite sparse matrix like A, in which the proximal iteration measures. With
/// neither, the metric comes from difference quotients.
template <class A>
concept Operator = requires(const A& a, const Vector& u) {
  { a.size() } -> std::convertible_to<Eigen::Index>;
  { a.apply(u) } -> std::convertible_to<Vector>;
};

/// An `Operator` with the derivative `jacobian(u)`, so that Newton's method can run.
template <class A>
concept DifferentiableOperator = Operator<A> && requires(const A& a, const Vector& u) {
  { a.jacobian(u) } -> std::convertible_to<SparseMatrix>;
};

/// A piecewise smooth potential ψ of one variable, convex or not. `kinks()` lists the points where
/// its derivative jumps.
///
/// Optional members: `second_derivative(z)`; `nonconvexity()`, the paper's α_ψ; and
/// `prox(y, t)`, a closed form of argmin ψ(p) + (p − y)²/(2t).
///
/// The kinks must be finite and α_ψ not negative, or making the law throws. A solve throws if it
/// finds that the derivative is not that of the value, or falls faster than α_ψ.
template <class Psi>
concept ClarkeRegular = requires(const Psi& psi, double z) {
  { psi.value(z) } -> std::convertible_to<double>;
  { psi.derivative(z) } -> std::convertible_to<double>;
  { psi.kinks() } -> std::ranges::input_range;
};

/// A potential ψ of up to three variables that need not be radial or convex.
///
/// Optional members: `nonconvexity()`, and `prox(y, t)`, which a ψ with kinks must have.
template <class Psi>
concept VectorPotential = requires(const Psi& psi, const SiteVector& z) {
  { psi.value(z) } -> std::convertible_to<double>;
  { psi.gradient(z) } -> std::convertible_to<SiteVector>;
};

/// A convex function Φ, known by its proximal map argmin Φ(p) + |p − y|²/(2t).
///
/// Optional members: `value(u)`, for the energy; and `prox_derivative(y, t, v)`, the derivative of
/// the map at y along v, which otherwise comes from differences.
///
/// A solve throws if a map returns a vector of another size than y.
template <class Phi>
concept ConvexFunction = requires(const Phi& phi, const Vector& y, double t) {
  { phi.prox(y, t) } -> std::convertible_to<Vector>;
};

/// A closed convex set K, known by its Euclidean projection.
///
/// Optional member: `project_derivative(y, v)`, the derivative of the projection at y along v,
/// which otherwise comes from differences.
///
/// A solve throws if a map returns a vector of another size than y.
template <class K>
concept ConstraintSet = requires(const K& set, const Vector& y) {
  { set.project(y) } -> std::convertible_to<Vector>;
};

/// A solver for sparse linear systems with the interface of Eigen's own.
template <class S>
concept LinearSolver = requires(S& solver, const SparseMatrix& matrix, const Vector& b) {
  solver.compute(matrix);
  { solver.solve(b) } -> std::convertible_to<Vector>;
  { solver.info() } -> std::convertible_to<Eigen::ComputationInfo>;
};

}  // namespace vhi
