#!/usr/bin/env bash
# Installs what the examples need, builds contact_examples and the vhi program, and reproduces the
# paper's tables and figures. Arguments go to contact_examples.
set -euo pipefail
(
  cd "$(dirname "$0")/.."
  source .ci/packages.sh
  install_packages "${build_packages[@]}"
  configure build -DVHI_BUILD_TESTS=OFF -DVHI_BUILD_EXAMPLES=ON
  cmake --build build --parallel "$(nproc)" --target contact_examples vhi_program
)
"$(dirname "$0")/../build/bin/contact_examples" "$@"
