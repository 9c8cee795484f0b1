#!/usr/bin/env bash
# Compiles each header alone. It takes minutes, so it is not part of tests/run.sh.
# Usage: tests/headers.sh [COMPILER]
set -euo pipefail
cd "$(dirname "$0")/.."
folders=(include/vhi/{analysis,contact,core,detail,diagnostics,figures,io,laws,linear,mesh,models,solvers,spaces,time,vhi.hpp})
flags=$(pkg-config --cflags eigen3)
if pkg-config --exists PETSc mpi; then
  folders+=(include/vhi/petsc)
  flags+=" -DOMPI_SKIP_MPICXX $(pkg-config --cflags PETSc mpi)"
fi
find "${folders[@]}" -name '*.hpp' | xargs -P "$(nproc)" -I{} sh -c \
  "echo '#include \"{}\"' | ${1:-c++} -std=c++20 -fsyntax-only -Wall -Wextra -Werror -Iinclude ${flags//-I/-isystem } -x c++ -"
echo "Every header compiles alone."
