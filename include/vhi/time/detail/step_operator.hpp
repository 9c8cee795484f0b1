#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "vhi/core/detail/expansion.hpp"
#include "vhi/core/detail/null_space.hpp"
#include "vhi/core/detail/problem_data.hpp"
#include "vhi/detail/share.hpp"
#include "vhi/time/detail/step_terms.hpp"

namespace vhi::detail {

/// An accurate product with A′ + H′.
class StepProduct final : public AccurateProduct {
 public:
  StepProduct(std::shared_ptr<const AccurateProduct> stiffness, const StepTerms& terms)
      : stiffness_(std::move(stiffness)), terms_(terms) {}

  Vector times(const Vector& v) const override {
    const Vector none = zeros(v.size());
    const Vector own = terms_.change(with_values(v, terms_.fixed(), none));
    return combination(1, stiffness_->times(v), 1, with_values(own, terms_.fixed(), none));
  }

  double blur(const Vector& v) const override { return stiffness_->blur(v); }

 private:
  std::shared_ptr<const AccurateProduct> stiffness_;
  const StepTerms& terms_;
};

/// Adds the time terms to the problems of one run, which must share A if that is linear. While the
/// factors stay, so does the matrix, and a solver keeps its set-up.
class StepOperator {
 public:
  explicit StepOperator(const TimeMatrices& matrices) : matrices_(matrices) {}

  /// The terms must outlive the problem.
  void add_to(ProblemData& problem, const StepTerms& terms) {
    if (!matrices_.mass && !matrices_.damping && matrices_.relaxing.empty()) return;
    if (!structure_ || terms.factors() != factors_) rebuild(problem, terms);
    problem.structure = structure_;
    const AnyOperator a = problem.op;
    problem.op = a.linear ? linear_operator(matrix_) : nonlinear_sum(a);

    // M u/r² is huge far from the origin, so the residual's scale is the force that moves u on.
    if (problem.applied_load.size() == 0) problem.applied_load = problem.load;
    assign(problem.outer_load, problem.applied_load);
    const Vector known = terms.force(terms.values());
    const Vector at_rest = terms.force(terms.resting());
    for (int i = 0; i < known.size(); ++i) {
      if (terms.fixed()[i] != 0) continue;
      problem.load[i] -= known[i];
      problem.applied_load[i] -= at_rest[i];
    }
    problem.op.expand = [a, &terms, &matrices = matrices_,
                         tangent = problem.op.tangent](const Vector& u) {
      matrices.damping.extend_precision();
      for (const auto& relaxing : matrices.relaxing) relaxing.stiffness.extend_precision();
      Expansion near = expansion_of(a, u);
      const Vector more = terms.force(with_values(u, terms.fixed(), terms.values()));
      for (int i = 0; i < u.size(); ++i) {
        if (terms.fixed()[i] == 0) near.force[i] += more[i];
      }
      auto product = share<const StepProduct>(near.tangent.accurate, terms);
      near.tangent = tangent(u);
      near.tangent.accurate = std::move(product);
      return near;
    };
  }

 private:
  void rebuild(const ProblemData& problem, const StepTerms& terms) {
    matrix_ = {};  // frees its memory first
    factors_ = terms.factors();
    const Tangent stiffness = problem.op.tangent(terms.resting());
    BlockMatrix own = time_matrix(*stiffness.matrix, terms.fixed());
    auto structure = share<Structure>(*problem.structure);
    // The mass is asked first, because a damping may outweigh it by more than all digits.
    if (matrices_.mass)
      structure->kernel = remaining_kernel(structure->kernel, *matrices_.mass.matrix);
    structure->kernel = remaining_kernel(structure->kernel, own);
    structure_ = std::move(structure);
    matrix_ = problem.op.linear ? make_tangent(add(*stiffness.matrix, 1, own),
                                               stiffness.symmetric && matrices_.symmetric)
                                : make_tangent(std::move(own), matrices_.symmetric);
    matrix_.lower_order = stiffness.lower_order;
    matrix_.balance = stiffness.balance;
  }

  /// H', without the rows and columns of prescribed unknowns.
  BlockMatrix time_matrix(const BlockMatrix& like, const std::vector<char>& fixed) const {
    const int m = like.height;
    BlockMatrix sum = zero_matrix(like.rows(), m, [](int i, const auto& insert) { insert(i); });
    const auto include = [&](double factor, const ScaledMatrix& term) {
      if (term) sum = add(sum, factor * term.factor, *term.matrix);
    };
    include(factors_.mass, matrices_.mass);
    include(factors_.damping, matrices_.damping);
    for (int j = 0; j < count(matrices_.relaxing); ++j)
      include(-factors_.relaxing[j], matrices_.relaxing[j].stiffness);
    for (int i = 0; i < sum.size(); ++i) {
      if (fixed[i] == 0) continue;
      for (const int other : sum.row(i / m)) {
        for (int j = other * m; j < (other + 1) * m; ++j) sum.entry(i, j) = sum.entry(j, i) = 0;
      }
    }
    return sum;
  }

  /// The motions of A's kernel that another matrix does not resist either.
  static Matrix remaining_kernel(Matrix kernel, const BlockMatrix& own) {
    constexpr double rounding = 1e-13;  // of the energy that the diagonal would give
    const int size = static_cast<int>(kernel.cols());
    if (kernel.size() == 0) return kernel;
    const Vector diagonal = diagonal_of(own);
    for (int j = 0; j < size; ++j) {
      double energy = 0;
      for (int i = 0; i < kernel.rows(); ++i)
        energy += std::abs(diagonal[i]) * kernel(i, j) * kernel(i, j);
      for (int i = 0; i < kernel.rows() && energy > 0; ++i) kernel(i, j) /= std::sqrt(energy);
    }
    Matrix resisted(size, size);
    Vector image;
    for (int j = 0; j < size; ++j) {
      multiply(own, column(kernel, j), image);
      for (int l = 0; l < size; ++l) resisted(l, j) = dot(column(kernel, l), image);
    }
    const Matrix free = null_space(resisted, rounding);
    Matrix remaining = Matrix::Zero(kernel.rows(), free.cols());
    for (int j = 0; j < free.cols(); ++j) {
      for (int l = 0; l < size; ++l) add_column(remaining, j, free(l, j), kernel, l);
    }
    return remaining;
  }

  AnyOperator nonlinear_sum(const AnyOperator& a) const {
    AnyOperator sum = a;
    sum.apply = [apply = a.apply, own = matrix_.matrix](const Vector& u, Vector& out) {
      Vector more;
      apply(u, out);
      multiply(*own, u, more);
      add_scaled(out, 1, more);
    };
    sum.tangent = [tangent = a.tangent, own = matrix_](const Vector& u) {
      const Tangent at = tangent(u);
      Tangent both = make_tangent(add(*at.matrix, 1, *own.matrix), at.symmetric && own.symmetric);
      both.lower_order = at.lower_order;
      both.balance = at.balance;
      return both;
    };
    return sum;
  }

  const TimeMatrices& matrices_;
  StepTerms::Factors factors_;
  Tangent matrix_;  ///< A + H' if A is linear, and else H'.
  std::shared_ptr<const Structure> structure_;
};

}  // namespace vhi::detail
