#!/usr/bin/env bash
# Installs what the tests need, builds them and runs them. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."
source .ci/packages.sh
install_packages "${build_packages[@]}" "${test_packages[@]}"

configure build -DVHI_BUILD_TESTS=ON -DVHI_BUILD_EXAMPLES=ON -DVHI_WARNINGS_AS_ERRORS=ON "$@"
cmake --build build --parallel "$(nproc)" --target test_programs
# Tests run side by side, so their threads must not spin while they wait.
OMP_WAIT_POLICY=passive ctest --test-dir build --parallel "$(nproc)" --output-on-failure
