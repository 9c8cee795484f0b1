#pragma once

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>  // unused here, but programs written for version 0.1 may rely on it
#include <algorithm>

#include "vhi/linear/detail/sparse_ldu.hpp"

namespace vhi::detail {

/// Eigen's LDLᵀ for a symmetric matrix, which must be positive definite, and LDU otherwise. Each
/// keeps its ordering for as long as the pattern stays the same.
class Factorisation {
 public:
  /// Returns false if the matrix is singular, or symmetric and indefinite.
  bool compute(const BlockMatrix& blocks, bool symmetric) {
    symmetric_ = symmetric;
    if (!symmetric) {
      if (take_pattern(blocks, lu_pattern_)) lu_.analyse(blocks);
      return lu_.factorise(blocks);
    }
    const SparseMatrix matrix = to_sparse(blocks);
    if (take_pattern(blocks, ldlt_pattern_)) ldlt_.analyzePattern(matrix);
    ldlt_.factorize(matrix);
    if (ldlt_.info() != Eigen::Success) return false;
    const Vector pivots = ldlt_.vectorD();
    return std::all_of(pivots.data(), pivots.data() + pivots.size(),
                       [](double d) { return d > 0; });
  }

  Vector solve(const Vector& b) const {
    if (symmetric_) return ldlt_.solve(b);
    return lu_.solve(b);
  }

  /// How many patterns have been analysed.
  int analyses() const { return analyses_; }

 private:
  /// Returns whether the pattern is new.
  bool take_pattern(const BlockMatrix& m, BlockMatrix& known) {
    if (known.same_pattern(m)) return false;
    known = {m.columns, m.height, m.width, m.start, m.column, {}};
    ++analyses_;
    return true;
  }

  Eigen::SimplicialLDLT<SparseMatrix> ldlt_;
  SparseLdu lu_;
  BlockMatrix ldlt_pattern_;
  BlockMatrix lu_pattern_;
  int analyses_ = 0;
  bool symmetric_ = true;
};

}  // namespace vhi::detail
