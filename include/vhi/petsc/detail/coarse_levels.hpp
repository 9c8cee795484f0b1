#pragma once

#include <utility>
#include <vector>

#include "vhi/petsc/handles.hpp"

namespace vhi::detail {

/// Keeps GAMG's coarse matrices in step with a system that differs from A in few rows. GAMG would
/// form each PᵀAP anew, which costs as much as six iterations; this adds PᵀΔP for the change Δ.
class CoarseLevels {
 public:
  /// Collective. `system` has the pattern of `a`. Each call must follow a solve with `ksp`, but the
  /// first, which only takes note of the system. A change that `only_stiffens` the diagonal cannot
  /// raise the Jacobi-scaled spectrum, so the finest smoother keeps its estimate of that.
  void follow(KSP ksp, Mat a, Mat system, bool only_stiffens) {
    using petsc::check;
    Entries now = difference(system, a);
    if (started_) {
      PC pc = nullptr;
      check(KSPGetPC(ksp, &pc));
      add_to_levels(pc, change(system, now), only_stiffens);
    }
    check(KSPSetReusePreconditioner(ksp, started_ ? PETSC_TRUE : PETSC_FALSE));
    last_ = std::move(now);
    started_ = true;
  }

  /// Leaves the next set-up to GAMG.
  void stop(KSP ksp) {
    if (started_) petsc::check(KSPSetReusePreconditioner(ksp, PETSC_FALSE));
    started_ = false;
  }

 private:
  struct Entries {
    std::vector<PetscInt> rows;
    std::vector<PetscInt> columns;
    std::vector<PetscScalar> values;
  };

  static Entries difference(Mat system, Mat a) {
    using petsc::check;
    Entries entries;
    PetscInt first = 0;
    PetscInt end = 0;
    check(MatGetOwnershipRange(a, &first, &end));
    for (PetscInt row = first; row < end; ++row) {
      PetscInt length = 0;
      const PetscInt* columns = nullptr;
      const PetscScalar* values = nullptr;
      const PetscScalar* plain = nullptr;
      check(MatGetRow(system, row, &length, &columns, &values));
      check(MatGetRow(a, row, nullptr, nullptr, &plain));
      for (PetscInt k = 0; k < length; ++k) {
        if (values[k] == plain[k]) continue;
        entries.rows.push_back(row);
        entries.columns.push_back(columns[k]);
        entries.values.push_back(values[k] - plain[k]);
      }
      check(MatRestoreRow(a, row, nullptr, nullptr, &plain));
      check(MatRestoreRow(system, row, &length, &columns, &values));
    }
    return entries;
  }

  /// Δ, from the last system to this one.
  Mat change(Mat system, Entries entries) {
    using petsc::check;
    entries.rows.insert(entries.rows.end(), last_.rows.begin(), last_.rows.end());
    entries.columns.insert(entries.columns.end(), last_.columns.begin(), last_.columns.end());
    for (const PetscScalar value : last_.values) entries.values.push_back(-value);
    PetscInt size = 0;
    check(MatGetLocalSize(system, &size, nullptr));
    check(MatCreate(PetscObjectComm(reinterpret_cast<PetscObject>(system)), change_.out()));
    check(MatSetSizes(change_, size, size, PETSC_DETERMINE, PETSC_DETERMINE));
    check(MatSetType(change_, MATAIJ));
    check(MatSetPreallocationCOO(change_, std::ssize(entries.rows), entries.rows.data(),
                                 entries.columns.data()));
    check(MatSetValuesCOO(change_, entries.values.data(), INSERT_VALUES));
    return change_;
  }

  /// (m p)ᵀ. Twice that is pᵀ m p, without the transpose of p that MatPtAP would form.
  static void transposed_product(Mat m, Mat p, petsc::OwnedMat& result) {
    petsc::OwnedMat product;
    petsc::check(MatMatMult(m, p, MAT_INITIAL_MATRIX, PETSC_DEFAULT, product.out()));
    petsc::check(MatTranspose(product, MAT_INITIAL_MATRIX, result.out()));
  }

  static void add_to_levels(PC pc, Mat finest, bool keep_estimate) {
    using petsc::check;
    PetscInt levels = 0;
    check(PCMGGetLevels(pc, &levels));
    std::vector<petsc::OwnedMat> changes(levels);
    Mat change = finest;
    for (PetscInt level = levels - 1; level >= 0; --level) {
      KSP smoother = nullptr;
      Mat matrix = nullptr;
      check(PCMGGetSmoother(pc, level, &smoother));
      check(KSPGetOperators(smoother, nullptr, &matrix));
      if (level < levels - 1) {
        Mat p = nullptr;
        check(PCMGGetInterpolation(pc, level + 1, &p));
        petsc::OwnedMat half;
        transposed_product(change, p, half);
        transposed_product(half, p, changes[level]);
        change = changes[level];
        check(MatAXPY(matrix, 1, change, SUBSET_NONZERO_PATTERN));
      }
      if (level < levels - 1 || !keep_estimate || levels == 1)
        check(KSPSetOperators(smoother, matrix, matrix));
    }
  }

  bool started_ = false;
  Entries last_;  ///< Of the last system less A.
  petsc::OwnedMat change_;
};

}  // namespace vhi::detail
