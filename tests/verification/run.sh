#!/usr/bin/env bash
# Installs the peers, reruns every case that has an answer from outside, and writes docs/verification.md.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/packages.sh
install_packages "${build_packages[@]}" "${test_packages[@]}" "${peer_packages[@]}"

configure build -DVHI_BUILD_TESTS=ON -DVHI_BUILD_EXAMPLES=ON
cmake --build build --parallel "$(nproc)" --target vhi_tests all_examples vhi_program
PYTHONPATH=examples/benchmark exec /usr/bin/python3 -B tests/verification/write_page.py
