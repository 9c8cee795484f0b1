#pragma once

// Needs PETSc and MPI: link the CMake target vhi::petsc.

#include <algorithm>
#include <exception>
#include <limits>
#include <memory>

#include "vhi/laws/vector_law.hpp"
#include "vhi/petsc/detail/backend.hpp"
#include "vhi/petsc/detail/guarded_law.hpp"
#include "vhi/solvers/detail/newton/newton.hpp"
#include "vhi/solvers/detail/reporting.hpp"

namespace vhi::petsc {

/// The discrete problem with a distributed matrix A and load f. The same Newton method and the
/// same laws as in `vhi::solve` run on it; PETSc does all linear algebra and communication.
///
/// A must be assembled, of type AIJ, and positive definite apart from its null space: give it the
/// motions of the bodies that only contact holds, by `MatSetNullSpace`. It is taken to be symmetric
/// unless `MAT_SYMMETRIC` is set to false. The PETSc objects must outlive the problem.
///
/// \dontinclude distributed_contact.cpp
/// \skip vhi::petsc::Problem problem
/// \until DMCreateGlobalVector
/// \skipline problem.solve
/// The sites come from this function:
/// \skip std::vector<int> add_sites
/// \until return normals;
/// \until }
class Problem {
 public:
  /// `coordinates`, laid out like the load, gives multigrid the rigid-body modes. It or the matrix
  /// needs the dimension as its block size. Without it, A's own near null space is used. Throws if
  /// the matrix or the load is null.
  Problem(Mat matrix, Vec load, Vec coordinates = nullptr)
      : matrix_(matrix), load_(load), coordinates_(coordinates) {
    detail::require(matrix != nullptr && load != nullptr,
                    "the matrix and the load must not be null");
    check(MatGetOwnershipRange(matrix, &first_, &end_));
    check(MatGetSize(matrix, &rows_, nullptr));
  }

  /// Adds a site of this rank. Its unknowns are counted from the rank's first row, so those of
  /// other ranks are negative, or beyond its last row. Bad input is reported by `solve`, on all
  /// ranks. Returns the site's number on this rank, or -1 for bad input.
  int add_site(const Law& law, const Site& site) {
    try {
      constexpr PetscInt most = std::numeric_limits<int>::max();
      return sites_.add(law, site, static_cast<int>(std::min(rows_ - first_, most)),
                        static_cast<int>(-std::min(first_, most)));
    } catch (...) {
      if (!error_) error_ = std::current_exception();
      return -1;
    }
  }

  /// The same with a `ClarkeRegular` type or a `VectorPotential` as the law.
  template <detail::NotALaw Psi>
  int add_site(const Psi& psi, const Site& site) {
    try {
      return add_site(detail::to_law(psi), site);
    } catch (...) {
      if (!error_) error_ = std::current_exception();
      return -1;
    }
  }

  /// Collective: writes the solution to `u`; the result's vectors hold this rank's part. KSP takes
  /// its settings from PETSc's options database.
  ///
  /// Throws on all ranks for a bad site, for `Options` out of range or `Method::proximal`, for a
  /// load that is not finite, for a vector without the matrix's local rows, for block sizes that do
  /// not suit the coordinates, and if a law or a callback throws on any rank.
  Result solve(Vec u, const Options& options = {}) const {
    const QuietErrors quiet;
    MPI_Comm comm = PetscObjectComm(reinterpret_cast<PetscObject>(matrix_));
    detail::ProblemData local;
    agree(comm, [&] { local = local_problem(u, options); });

    std::exception_ptr law_error;
    for (Law& law : local.sites.laws) {
      if (!detail::model_of(law).thread_safe)
        law = detail::Access::make<Law>(std::make_shared<const detail::GuardedLaw>(law, law_error));
    }
    const bool ties = ties_nodes(local.sites);
    const detail::Ghosts ghosts(matrix_, local.sites);
    int tied = ties || ghosts.any() ? 1 : 0;
    MPI_Allreduce(MPI_IN_PLACE, &tied, 1, MPI_INT, MPI_MAX, comm);
    local.load = ghosts.padded(local.load);
    local.structure = std::make_shared<const Structure>(Structure{.kernel = kernel(ghosts)});
    detail::PetscBackend backend(matrix_, coordinates_, ghosts, tied != 0);
    backend.coupled = backend.total(local.sites.coupled ? 1 : 0) > 0;
    Options guarded = options;
    if (ghosts.any() && backend.total(detail::count(options.initial_u)) > 0)
      guarded.initial_u = ghosts.shared(options.initial_u.size() > 0 ? options.initial_u
                                                                     : Vector::Zero(end_ - first_));
    if (backend.total(options.on_iteration ? 1 : 0) > 0) {
      guarded.on_iteration = [&](const Iteration& step) {
        agree(comm, [&] {
          if (options.on_iteration) options.on_iteration(step);
        });
      };
    }
    detail::RoundingWatch watch;
    watch.on = true;
    detail::Log log(guarded);
    Result result = detail::newton(backend, backend, local, guarded, log, &watch);
    log.report(result);
    if (result.converged() && watch.doubt.motion > detail::tuning::most_blur)
      result = detail::refused_for_rounding(std::move(result), watch.doubt.motion);
    agree(comm, [&] {
      if (law_error) std::rethrow_exception(law_error);
    });
    result.u = ghosts.owned(result.u);
    if (result.motion.size() > 0) result.motion = ghosts.owned(result.motion);
    set_owned_values(u, result.u);
    return result;
  }

 private:
  /// While it lives, PETSc returns its errors without printing them.
  struct QuietErrors {
    QuietErrors() { check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr)); }
    QuietErrors(const QuietErrors&) = delete;
    QuietErrors& operator=(const QuietErrors&) = delete;
    ~QuietErrors() { static_cast<void>(PetscPopErrorHandler()); }
  };

  /// Whether a site reads more unknowns than a node has.
  static bool ties_nodes(const detail::Sites& sites) {
    for (int r = 0; r < sites.rows(); ++r) {
      if (sites.start[r + 1] - sites.start[r] > 3) return true;
    }
    return false;
  }

  /// Collective: the matrix's null space, with the ghosts.
  Matrix kernel(const detail::Ghosts& ghosts) const {
    MatNullSpace space = nullptr;
    PetscBool constant = PETSC_FALSE;
    PetscInt size = 0;
    const Vec* vectors = nullptr;
    check(MatGetNullSpace(matrix_, &space));
    if (space != nullptr) check(MatNullSpaceGetVecs(space, &constant, &size, &vectors));
    Matrix motions =
        Matrix::Ones(end_ - first_ + ghosts.size(), size + (constant == PETSC_TRUE ? 1 : 0));
    for (PetscInt j = 0; j < size; ++j) motions.col(j) = ghosts.shared(owned_values(vectors[j]));
    return motions;
  }

  detail::ProblemData local_problem(Vec u, const Options& options) const {
    using detail::require;
    if (error_) std::rethrow_exception(error_);
    const int size = static_cast<int>(end_ - first_);
    for (Vec v : {load_, u, coordinates_ != nullptr ? coordinates_ : u}) {
      PetscInt length = -1;
      if (v != nullptr) check(VecGetLocalSize(v, &length));
      require(length == size,
              "the load, the solution and the coordinates must each have the matrix's ", size,
              " local rows");
    }
    require(options.method == Method::newton, "the distributed solver has only Newton's method");
    detail::check_options(options, size, sites_.rows());
    detail::ProblemData local{{}, owned_values(load_), std::make_shared<const Structure>(), sites_};
    require(detail::all_finite(local.load), "the load holds NaN or infinity");
    return local;
  }

  Mat matrix_;
  Vec load_;
  Vec coordinates_;
  PetscInt first_ = 0;
  PetscInt end_ = 0;
  PetscInt rows_ = 0;
  detail::Sites sites_;
  std::exception_ptr error_;
};

}  // namespace vhi::petsc
