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

namespace vhi::petsc {

/// Turns a PETSc error code into an `Error`.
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
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { static_cast<void>(Destroy(&object_)); }

  operator Object() const { return object_; }
  /// For the PETSc function that creates the object.
  Object* out() {
    check(Destroy(&object_));
    return &object_;
  }

 private:
  Object object_ = nullptr;
};

using OwnedVec = Owned<Vec, VecDestroy>;
using OwnedMat = Owned<Mat, MatDestroy>;

/// Runs code that makes no collective call. If it throws on any rank, every rank throws the same
/// `Error`, so that none is left waiting for the others.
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

/// A copy of this rank's entries.
inline Vector owned_values(Vec v) {
  PetscInt size = 0;
  const PetscScalar* values = nullptr;
  check(VecGetLocalSize(v, &size));
  check(VecGetArrayRead(v, &values));
  Vector copy = Eigen::Map<const Vector>(values, size);
  check(VecRestoreArrayRead(v, &values));
  return copy;
}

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
