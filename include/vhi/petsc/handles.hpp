#pragma once

#include <petscksp.h>

#include <algorithm>
#include <functional>
#include <string>
#include <type_traits>

#include "vhi/core/detail/message.hpp"
#include "vhi/core/types.hpp"

static_assert(std::is_same_v<PetscScalar, double>,
              "vhi needs PETSc with real numbers in double precision");

/// The solver for distributed matrices. It needs PETSc and MPI: include `<vhi/petsc/problem.hpp>`
/// and link the CMake target `vhi::petsc`.
namespace vhi::petsc {

/// Turns a PETSc error code into an `Error`. The code 0 passes.
inline void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* general = nullptr;
  // Newer versions of PETSc give this text as const.
  using Specific = std::conditional_t<
      std::is_invocable_v<decltype(PetscErrorMessage), PetscErrorCode, const char**, char**>, char*,
      const char*>;
  Specific specific = nullptr;
  static_cast<void>(PetscErrorMessage(code, &general, &specific));
  detail::fail("PETSc: ", general != nullptr ? general : "error", ": ",
               specific != nullptr ? specific : "");
}

/// Owns a PETSc object.
template <class Object, PetscErrorCode (*Destroy)(Object*)>
  requires std::is_pointer_v<Object>
class Owned {
 public:
  /// Holds null until `out` is used.
  Owned() = default;
  /// An object has one owner.
  Owned(const Owned&) = delete;
  /// Nor can it be assigned.
  Owned& operator=(const Owned&) = delete;
  /// Destroys the object, so it must run before `PetscFinalize`.
  ~Owned() { static_cast<void>(Destroy(&object_)); }

  /// Lends the object to a PETSc function.
  operator Object() const { return object_; }
  /// For the PETSc function that creates the object. An earlier one is destroyed; throws if that
  /// fails.
  Object* out() {
    check(Destroy(&object_));
    return &object_;
  }

 private:
  Object object_ = nullptr;
};

/// A `Vec` that is destroyed with its owner.
using OwnedVec = Owned<Vec, VecDestroy>;
/// A `Mat` that is destroyed with its owner.
using OwnedMat = Owned<Mat, MatDestroy>;

/// Runs code that makes no collective call. If it throws on any rank, every rank throws the same
/// `Error`, so that none is left waiting for the others. It is itself collective. The message is
/// that of the lowest rank that failed.
inline void agree(MPI_Comm comm, const std::function<void()>& local_work) {
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &size);
  int first = size;
  std::string message;
  try {
    local_work();
  } catch (const std::exception& error) {
    first = rank;
    message = error.what();
  } catch (...) {
    first = rank;
    message = "an exception that is no std::exception was thrown";
  }
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm);
  if (first == size) return;
  int length = detail::count(message);
  MPI_Bcast(&length, 1, MPI_INT, first, comm);
  message.resize(length);
  MPI_Bcast(message.data(), length, MPI_CHAR, first, comm);
  detail::fail("rank ", first, ": ", message);
}

/// A copy of this rank's entries. Throws if PETSc fails.
inline Vector owned_values(Vec v) {
  PetscInt size = 0;
  const PetscScalar* values = nullptr;
  check(VecGetLocalSize(v, &size));
  check(VecGetArrayRead(v, &values));
  Vector copy = Eigen::Map<const Vector>(values, size);
  check(VecRestoreArrayRead(v, &values));
  return copy;
}

/// Replaces this rank's entries. Throws unless `from` has as many, or if PETSc fails.
inline void set_owned_values(Vec v, const Vector& from) {
  PetscInt size = 0;
  PetscScalar* values = nullptr;
  check(VecGetLocalSize(v, &size));
  detail::require(size == from.size(), "the Vec has ", size, " entries on this rank, not ",
                  from.size());
  check(VecGetArrayWrite(v, &values));
  std::copy_n(from.data(), size, values);
  check(VecRestoreArrayWrite(v, &values));
}

}  // namespace vhi::petsc
