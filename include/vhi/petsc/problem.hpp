#pragma once

// Needs PETSc and MPI: link the CMake target vhi::petsc.

#include <algorithm>
#include <exception>
#include <memory>
#include <string>
#include <utility>

#include "vhi/petsc/backend.hpp"
#include "vhi/solvers/newton.hpp"

namespace vhi {
namespace detail {

/// A law that keeps its exception and answers NaN. All ranks then see a residual that is not
/// finite, and stop together.
class GuardedLaw final : public LawModel {
 public:
  GuardedLaw(Law law, std::exception_ptr& error) : law_(std::move(law)), error_(error) {
    softening = law_.model().softening;
  }

  void prox(int size, const double* y, double t, double* p, double* slope) const override {
    try {
      law_.model().prox(size, y, t, p, slope);
    } catch (...) {
      error_ = std::current_exception();
      std::fill_n(p, size, not_a_number);
      if (slope != nullptr) std::fill_n(slope, size * size, 0.0);
    }
  }
  bool accepts(int size) const override { return law_.model().accepts(size); }

 private:
  Law law_;
  std::exception_ptr& error_;
};

}  // namespace detail

namespace petsc {

/// The discrete problem with a distributed matrix A and load f. The same Newton method and the
/// same laws as in `vhi::solve` run on it; PETSc does all linear algebra and communication.
///
/// A must be assembled, of type AIJ and positive definite. It is taken to be symmetric unless
/// `MAT_SYMMETRIC` is set to false. The PETSc objects must outlive the problem.
class Problem {
 public:
  /// `coordinates`, laid out like the load, gives multigrid the rigid-body modes. Without it, A's
  /// own near null space is used.
  Problem(Mat matrix, Vec load, Vec coordinates = nullptr)
      : matrix_(matrix), load_(load), coordinates_(coordinates) {
    detail::require(matrix != nullptr && load != nullptr,
                    "the matrix and the load must not be null");
    check(MatGetOwnershipRange(matrix, &first_, &end_));
  }

  /// Adds a site of this rank. Its unknowns are counted from the rank's first row, and the rank
  /// must own them all. Bad input is reported by `solve`, on all ranks.
  int add_site(const Law& law, const Site& site) {
    try {
      return sites_.add(law, site, static_cast<int>(end_ - first_));
    } catch (const Error&) {
      if (!error_) error_ = std::current_exception();
      return -1;
    }
  }

  /// Collective. Writes the solution to `u`; the result's vectors hold this rank's part. KSP takes
  /// its settings from PETSc's options database.
  Result solve(Vec u, const Options& options = {}) const {
    const QuietErrors quiet;
    MPI_Comm comm = PetscObjectComm(reinterpret_cast<PetscObject>(matrix_));
    detail::ProblemData local;
    agree(comm, [&] { local = local_problem(u, options); });

    std::exception_ptr law_error;
    for (Law& law : local.sites.laws) {
      if (!law.model().thread_safe)
        law = Law(std::make_shared<const detail::GuardedLaw>(law, law_error));
    }
    detail::PetscBackend backend(matrix_, coordinates_);
    backend.coupled = backend.total(local.sites.coupled ? 1 : 0) > 0;
    Options guarded = options;
    if (backend.total(options.on_iteration ? 1 : 0) > 0) {
      guarded.on_iteration = [&](const Iteration& step) {
        agree(comm, [&] {
          if (options.on_iteration) options.on_iteration(step);
        });
      };
    }
    Result result = detail::Newton(backend, local).run(guarded);
    agree(comm, [&] {
      if (law_error) std::rethrow_exception(law_error);
    });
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
    detail::ProblemData local{{}, owned_values(load_), {}, sites_};
    require(detail::all_finite(local.load), "the load holds NaN or infinity");
    return local;
  }

  Mat matrix_;
  Vec load_;
  Vec coordinates_;
  PetscInt first_ = 0;
  PetscInt end_ = 0;
  detail::Sites sites_;
  std::exception_ptr error_;
};

}  // namespace petsc
}  // namespace vhi
