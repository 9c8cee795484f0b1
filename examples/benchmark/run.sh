#!/usr/bin/env bash
# Installs the peers, builds the benchmark and runs it. Arguments go to run.py.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/packages.sh
install_packages "${build_packages[@]}" "${peer_packages[@]}" libpetsc-real-dev python3-petsc4py-real time

configure build -DVHI_BUILD_EXAMPLES=ON -DVHI_BUILD_TESTS=OFF
cmake --build build --parallel "$(nproc)" --target measure vhi_program distributed_contact hemisphere_petsc
exec /usr/bin/python3 examples/benchmark/run.py "$@"
