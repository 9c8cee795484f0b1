// The hemisphere obstacle in PETSc's VI solver, on a structured grid. run.py passes the options for
// geometric multigrid and grid sequencing. On this grid the five-point stencil is the P1 matrix.

#include <petscdmda.h>
#include <petscsnes.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "paper/hemisphere_data.hpp"

namespace peer {

/// Calls `visit(i, j, r, on_rim)` for this rank's nodes.
template <class Visit>
void for_nodes(const DMDALocalInfo& grid, const Visit& visit) {
  const double h = 4.0 / (grid.mx - 1);
  for (PetscInt j = grid.ys; j < grid.ys + grid.ym; ++j) {
    for (PetscInt i = grid.xs; i < grid.xs + grid.xm; ++i) {
      visit(i, j, std::sqrt((i * h - 2) * (i * h - 2) + (j * h - 2) * (j * h - 2)),
            i == 0 || j == 0 || i == grid.mx - 1 || j == grid.my - 1);
    }
  }
}

PetscErrorCode residual(DMDALocalInfo* grid, void* in, void* out, void* /*context*/) {
  auto** u = static_cast<double**>(in);
  auto** f = static_cast<double**>(out);
  const double h = 4.0 / (grid->mx - 1);
  const auto value = [&](PetscInt i, PetscInt j) {
    const bool on_rim = i == 0 || j == 0 || i == grid->mx - 1 || j == grid->my - 1;
    return on_rim ? hemisphere::exact_at(std::hypot(i * h - 2, j * h - 2)) : u[j][i];
  };
  for_nodes(*grid, [&](PetscInt i, PetscInt j, double /*r*/, bool on_rim) {
    f[j][i] = 4 * u[j][i] -
              (on_rim ? 4 * value(i, j)
                      : value(i - 1, j) + value(i + 1, j) + value(i, j - 1) + value(i, j + 1));
  });
  return {};
}

PetscErrorCode jacobian(DMDALocalInfo* grid, void* /*u*/, Mat /*a*/, Mat matrix,
                        void* /*context*/) {
  for_nodes(*grid, [&](PetscInt i, PetscInt j, double /*r*/, bool on_rim) {
    const std::array<MatStencil, 5> at{
        {{0, j, i, 0}, {0, j, i - 1, 0}, {0, j, i + 1, 0}, {0, j - 1, i, 0}, {0, j + 1, i, 0}}};
    const std::array<double, 5> row{4, i > 1 ? -1.0 : 0, i < grid->mx - 2 ? -1.0 : 0,
                                    j > 1 ? -1.0 : 0, j < grid->my - 2 ? -1.0 : 0};
    PetscCallAbort(PETSC_COMM_SELF, MatSetValuesStencil(matrix, 1, at.data(), on_rim ? 1 : 5,
                                                        at.data(), row.data(), INSERT_VALUES));
  });
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

/// Adds a function of the radius to a vector on the solver's present grid.
PetscErrorCode add_radial(SNES snes, Vec v, double (*function)(double)) {
  DM dm = nullptr;
  DMDALocalInfo grid{};
  double** values = nullptr;
  PetscCall(SNESGetDM(snes, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  PetscCall(DMDAVecGetArray(dm, v, static_cast<void*>(&values)));
  for_nodes(grid, [&](PetscInt i, PetscInt j, double r, bool /*on_rim*/) {
    values[j][i] += function(r);
  });
  return DMDAVecRestoreArray(dm, v, static_cast<void*>(&values));
}

PetscErrorCode bounds(SNES snes, Vec lower, Vec upper) {
  PetscCall(VecSet(lower, 0));
  PetscCall(add_radial(snes, lower, hemisphere::obstacle_at));
  return VecSet(upper, PETSC_INFINITY);
}

}  // namespace peer

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  const double start = MPI_Wtime();
  DM dm = nullptr;
  SNES snes = nullptr;
  Vec u = nullptr;
  PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, 9,
                         9, PETSC_DECIDE, PETSC_DECIDE, 1, 1, nullptr, nullptr, &dm));
  PetscCall(DMSetUp(dm));
  PetscCall(DMDASNESSetFunctionLocal(dm, INSERT_VALUES, peer::residual, nullptr));
  PetscCall(DMDASNESSetJacobianLocal(dm, peer::jacobian, nullptr));
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetDM(snes, dm));
  PetscCall(SNESSetType(snes, SNESVINEWTONRSLS));
  PetscCall(SNESVISetComputeVariableBounds(snes, peer::bounds));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(DMCreateGlobalVector(dm, &u));
  PetscCall(SNESSolve(snes, nullptr, u));
  const double seconds = MPI_Wtime() - start;

  SNESConvergedReason reason{};
  PetscInt iterations = 0;
  double error = 0;
  PetscCall(SNESGetConvergedReason(snes, &reason));
  PetscCall(SNESGetIterationNumber(snes, &iterations));
  PetscCall(SNESGetSolution(snes, &u));
  PetscCall(VecScale(u, -1));
  PetscCall(peer::add_radial(snes, u, hemisphere::exact_at));
  PetscCall(VecNorm(u, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "{\"solve\": %.4f, \"iterations\": %d, \"max_error\": %.12e}\n", seconds,
                        static_cast<int>(iterations), error));
  PetscCall(PetscFinalize());
  return reason > 0 ? 0 : 1;
}
