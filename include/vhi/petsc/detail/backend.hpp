#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <vector>

#include "vhi/linear/detail/step_solver.hpp"
#include "vhi/linear/detail/tuning.hpp"
#include "vhi/petsc/detail/coarse_levels.hpp"
#include "vhi/petsc/detail/ghosts.hpp"
#include "vhi/solvers/detail/newton/backend.hpp"

namespace vhi::detail {

/// Newton's linear algebra on a distributed matrix, by KSP.
///
/// A stiff site would make every coarse function that reaches it useless. So KSP gets W (A + S) W,
/// with a diagonal W that scales the site's stiffness down to a few times the node's own. To GAMG
/// that cuts the coarse functions off at the site, and its interpolation can be kept for all steps.
/// Coulomb friction repeats that stiffness in the tangential rows, so it gets (A + S) W².
/// No diagonal can do that for sites that tie nodes, so their stiffness has a limit instead.
class PetscBackend final : public Backend, public StepSolver {
 public:
  /// `tied` tells whether sites tie nodes together on any rank.
  PetscBackend(Mat a, Vec coordinates, const Ghosts& copies, bool tied)
      : a_(a),
        comm_(PetscObjectComm(reinterpret_cast<PetscObject>(a))),
        ghosts_(copies),
        tied_(tied) {
    using petsc::check;
    ghosts = copies.size();
    if (tied) most_penalty = most_tie_penalty;
    MPI_Comm_rank(comm_, &process);
    check(MatCreateVecs(a, x_.out(), y_.out()));
    check(MatDuplicate(a, MAT_COPY_VALUES, system_.out()));
    check(MatSetOption(system_, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
    check(MatSetOption(system_, MAT_NO_OFF_PROC_ENTRIES, tied ? PETSC_FALSE : PETSC_TRUE));
    check(MatSetNullSpace(system_, nullptr));  // the sites and the pins take it away
    PetscBool known = PETSC_FALSE;
    PetscBool flag = PETSC_FALSE;
    check(MatIsSymmetricKnown(a, &known, &flag));
    tangent.symmetric = known == PETSC_FALSE || flag == PETSC_TRUE;

    petsc::Owned<MatNullSpace, MatNullSpaceDestroy> rigid;
    MatNullSpace modes = nullptr;
    check(MatGetNearNullSpace(a, &modes));
    if (coordinates != nullptr) make_rigid_modes(coordinates, rigid.out());
    check(MatSetNearNullSpace(system_, coordinates != nullptr ? rigid : modes));
  }

  void apply(const Vector& u, Vector& out) override {
    petsc::set_owned_values(x_, ghosts_.owned(u));
    petsc::check(MatMult(a_, x_, y_));
    out = ghosts_.padded(petsc::owned_values(y_));
  }

  void share(Vector& displacement) const override {
    if (ghosts_.any()) displacement = ghosts_.shared(ghosts_.owned(displacement));
  }
  void collect(Vector& force) const override {
    if (ghosts_.any()) force = ghosts_.padded(ghosts_.collected(force));
  }

  void linearise(const Vector& /*u*/) override {
    petsc::check(MatGetDiagonal(a_, x_));
    diagonal_ = petsc::owned_values(x_);
    tangent.diagonal = std::make_shared<const Vector>(ghosts_.shared(diagonal_));
  }

  LinearReport solve(const StepSystem& system, const Vector& force, Vector& x,
                     Accuracy accuracy) override {
    using petsc::check;
    const Vector b = ghosts_.owned(force);
    const BlockMatrix& sites = system.sites;
    const Vector extra = tied_ ? Vector::Zero(b.size()) : diagonal_of(sites);
    if (total(ksp_ == nullptr || !last_sites_.same_entries(sites) ? 1 : 0) > 0)
      set_system(sites, extra);

    // A stiff site makes its entry of b huge. Starting from its local solution removes that.
    Vector start = Vector::Zero(b.size());
    double norm = 0;
    for (int i = 0; i < b.size(); ++i) {
      if (extra[i] > diagonal_[i]) start[i] = b[i] / (scaling_[i] * (diagonal_[i] + extra[i]));
      norm += extra[i] > diagonal_[i] ? std::pow(start[i] * scaling_[i], 2) * diagonal_[i]
                                      : b[i] * b[i] / diagonal_[i];
    }
    petsc::set_owned_values(x_, start);
    petsc::set_owned_values(y_, coupled ? b : Vector(scaling_.cwiseProduct(b)));
    const double enough = std::max(relative_margin * accuracy.relative,
                                   absolute_margin * accuracy.absolute / std::sqrt(total(norm)));
    if (!own_tolerance_)
      check(KSPSetTolerances(ksp_, std::clamp(enough, tightest, loosest), PETSC_DEFAULT,
                             PETSC_DEFAULT, PETSC_DEFAULT));
    check(KSPSolve(ksp_, y_, x_));
    x = ghosts_.shared(scaling_.cwiseProduct(petsc::owned_values(x_)));

    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    check(KSPGetConvergedReason(ksp_, &reason));
    check(KSPGetIterationNumber(ksp_, &iterations));
    return {reason > 0                   ? Outcome::solved
            : reason == KSP_DIVERGED_ITS ? Outcome::too_slow
                                         : Outcome::indefinite,
            static_cast<int>(iterations)};
  }

  void sum(std::span<double> values) const override { reduce(values, MPI_SUM); }
  void max(std::span<double> values) const override { reduce(values, MPI_MAX); }

  /// That limit, in units of a site's own stiffness.
  static constexpr double most_tie_penalty = 30;

  bool coupled = false;  ///< Some rank has Coulomb friction.

 private:
  // KSP measures the preconditioned residual, which understates the error.
  static constexpr double relative_margin = 0.2;
  static constexpr double absolute_margin = 0.1;
  // A tolerance that rounding lets it reach, and one that still makes it take a step.
  static constexpr double tightest = 1e-14;
  static constexpr double loosest = 0.5;

  /// Entries of S per unknown, below which a change of the coarse levels is cheaper than new ones.
  static constexpr double few_sites = 0.25;

  /// PETSc takes the dimension from the vector's block size, and gives a constant mode only if that
  /// is 1. The matrix may know the dimension instead.
  void make_rigid_modes(Vec coordinates, MatNullSpace* modes) {
    using petsc::check;
    PetscInt of_vector = 1;
    PetscInt of_matrix = 1;
    check(VecGetBlockSize(coordinates, &of_vector));
    check(MatGetBlockSize(a_, &of_matrix));
    const PetscInt dimension = std::max(of_vector, of_matrix);
    require((dimension == 2 || dimension == 3) &&
                (of_vector == of_matrix || std::min(of_vector, of_matrix) == 1),
            "rigid-body modes need the dimension, 2 or 3, as the block size of the matrix or of "
            "the coordinates; these have ",
            of_matrix, " and ", of_vector, ". A scalar problem takes no coordinates");
    const Vector values = petsc::owned_values(coordinates);
    require(total(values.size() % dimension == 0 ? 0 : 1) == 0,
            "the unknowns of a node lie on different ranks");
    petsc::OwnedVec blocked;
    check(VecCreate(comm_, blocked.out()));
    check(VecSetSizes(blocked, count(values), PETSC_DETERMINE));
    check(VecSetBlockSize(blocked, dimension));
    check(VecSetType(blocked, VECSTANDARD));
    petsc::set_owned_values(blocked, values);
    check(MatNullSpaceCreateRigidBody(blocked, modes));
    if (of_matrix == 1) check(MatSetBlockSize(system_, dimension));
  }

  void reduce(std::span<double> values, MPI_Op op) const {
    require(MPI_Allreduce(MPI_IN_PLACE, values.data(), count(values), MPI_DOUBLE, op, comm_) ==
                MPI_SUCCESS,
            "an MPI reduction failed");
  }

  /// Whether S is diagonal and not negative.
  static bool only_stiffens(const BlockMatrix& sites) {
    for (int i = 0; i < sites.rows(); ++i) {
      for (int k = sites.start[i]; k < sites.start[i + 1]; ++k) {
        if (sites.column[k] == i ? *sites.block(k) < 0 : *sites.block(k) != 0) return false;
      }
    }
    return true;
  }

  /// Their blocks are single entries.
  void add_sites(const BlockMatrix& sites, Mat to) const {
    using petsc::check;
    std::vector<PetscInt> columns;
    for (int i = 0; i < sites.rows(); ++i) {
      columns.clear();
      for (const int j : sites.row(i)) columns.push_back(ghosts_.row(j));
      const PetscInt row = ghosts_.row(i);
      if (!columns.empty())
        check(MatSetValues(to, 1, &row, count(columns), columns.data(), sites.block(sites.start[i]),
                           ADD_VALUES));
    }
    check(MatAssemblyBegin(to, MAT_FINAL_ASSEMBLY));
    check(MatAssemblyEnd(to, MAT_FINAL_ASSEMBLY));
  }

  /// Gives the system the pattern of A + S at once. Entry by entry, that takes quadratic time.
  void make_room(const BlockMatrix& sites) {
    using petsc::check;
    const int size = count(diagonal_);
    PetscInt block = 1;
    MatNullSpace modes = nullptr;
    check(MatGetBlockSize(system_, &block));
    check(MatGetNearNullSpace(system_, &modes));
    petsc::Owned<MatNullSpace, MatNullSpaceDestroy> kept;
    if (modes != nullptr)
      check(PetscObjectReference(reinterpret_cast<PetscObject>(*kept.out() = modes)));
    petsc::OwnedMat pattern;
    for (Mat* made : {pattern.out(), system_.out()}) {
      check(MatCreate(comm_, made));
      check(MatSetSizes(*made, size, size, PETSC_DETERMINE, PETSC_DETERMINE));
      check(MatSetBlockSize(*made, block));
    }
    check(MatSetType(pattern, MATPREALLOCATOR));
    check(MatSetUp(pattern));
    for (int i = 0; i < size; ++i) {
      const PetscInt row = ghosts_.row(i);
      PetscInt length = 0;
      const PetscInt* columns = nullptr;
      const PetscScalar* values = nullptr;
      check(MatGetRow(a_, row, &length, &columns, &values));
      check(MatSetValues(pattern, 1, &row, length, columns, values, ADD_VALUES));
      check(MatRestoreRow(a_, row, &length, &columns, &values));
    }
    add_sites(sites, pattern);
    check(MatSetType(system_, MATAIJ));
    check(MatPreallocatorPreallocate(pattern, PETSC_TRUE, system_));
    check(MatSetNearNullSpace(system_, modes));
    widened_ = true;
  }

  void set_system(const BlockMatrix& sites, const Vector& extra) {
    using petsc::check;
    last_sites_ = sites;
    if (tied_ && ksp_ == nullptr) make_room(sites);
    check(MatCopy(a_, system_, widened_ ? DIFFERENT_NONZERO_PATTERN : SAME_NONZERO_PATTERN));
    add_sites(sites, system_);
    MatInfo given{};
    MatInfo now{};
    check(MatGetInfo(a_, MAT_LOCAL, &given));
    check(MatGetInfo(system_, MAT_LOCAL, &now));
    widened_ = total(now.nz_used - given.nz_used) > 0;

    scaling_.setOnes(extra.size());
    for (int i = 0; i < extra.size(); ++i) {
      if (extra[i] > tuning::cut_off_stiffness * diagonal_[i])
        scaling_[i] =
            std::pow((1 + tuning::cut_off_stiffness) * diagonal_[i] / (diagonal_[i] + extra[i]),
                     coupled ? 1 : 0.5);
    }
    petsc::set_owned_values(x_, scaling_);
    check(MatDiagonalScale(system_, coupled ? nullptr : static_cast<Vec>(x_), x_));
    if (ksp_ == nullptr) create_solver();
    const bool local = total(count(sites.column)) < few_sites * total(count(extra));
    if (own_levels_ && local && !widened_) {
      coarse_levels_.follow(ksp_, a_, system_, total(only_stiffens(sites) ? 0 : 1) == 0);
    } else {
      coarse_levels_.stop(ksp_);
    }
    check(KSPSetOperators(ksp_, system_, system_));
  }

  void create_solver() {
    using petsc::check;
    const bool definite = tangent.symmetric && !coupled;
    PC pc = nullptr;
    check(MatSetOption(system_, MAT_SPD, definite ? PETSC_TRUE : PETSC_FALSE));
    if (definite) check(MatSetOption(system_, MAT_SPD_ETERNAL, PETSC_TRUE));
    check(KSPCreate(comm_, ksp_.out()));
    check(KSPSetOperators(ksp_, system_, system_));
    check(KSPSetType(ksp_, definite ? KSPCG : KSPGMRES));
    check(KSPGetPC(ksp_, &pc));
    check(PCSetType(pc, PCGAMG));
    check(PCGAMGSetReuseInterpolation(pc, PETSC_TRUE));
    check(PCGAMGSetUseSAEstEig(pc, PETSC_FALSE));  // the sites change the smoothers' spectra
    check(KSPConvergedDefaultSetUIRNorm(ksp_));
    PetscBool flag = PETSC_FALSE;
    check(PetscOptionsHasName(nullptr, nullptr, "-ksp_type", &flag));
    if (definite && flag == PETSC_FALSE)
      check(KSPSetNormType(ksp_, KSP_NORM_NATURAL));  // the energy norm
    check(KSPSetFromOptions(ksp_));
    check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(static_cast<KSP>(ksp_)), KSPPREONLY,
                                 &flag));
    check(KSPSetInitialGuessNonzero(ksp_, flag == PETSC_TRUE ? PETSC_FALSE : PETSC_TRUE));
    check(PetscOptionsHasName(nullptr, nullptr, "-ksp_rtol", &flag));
    own_tolerance_ = flag == PETSC_TRUE;
    check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(pc), PCGAMG, &flag));
    own_levels_ = flag == PETSC_TRUE;
    check(PetscOptionsHasName(nullptr, nullptr, "-pc_gamg_reuse_interpolation", &flag));
    own_levels_ = own_levels_ && flag == PETSC_FALSE;
  }

  Mat a_;
  MPI_Comm comm_;
  const Ghosts& ghosts_;
  bool tied_;
  petsc::OwnedMat system_;
  petsc::OwnedVec x_;
  petsc::OwnedVec y_;
  petsc::Owned<KSP, KSPDestroy> ksp_;
  Vector diagonal_;
  Vector scaling_;  ///< W.
  BlockMatrix last_sites_;
  CoarseLevels coarse_levels_;
  bool own_levels_ = false;     ///< The preconditioner is GAMG, and keeps its interpolation.
  bool widened_ = false;        ///< The sites added entries to A's pattern.
  bool own_tolerance_ = false;  ///< The user has set one.
};

}  // namespace vhi::detail
