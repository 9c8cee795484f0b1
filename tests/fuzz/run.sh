#!/usr/bin/env bash
# Fuzzes the readers under ASan and UBSan. Usage: tests/fuzz/run.sh [SECONDS_EACH [FORMAT...]]
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/packages.sh
install_packages "${build_packages[@]}" clang-19 libclang-rt-19-dev

seconds=${1:-600}
formats=("${@:2}")
((${#formats[@]})) || formats=(msh inp vtk vtu off obj toml)

mkdir -p build/fuzz
# shellcheck disable=SC2046
clang++-19 -std=c++20 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
  -Iinclude -Iexamples tests/fuzz/fuzz_input.cpp -o build/fuzz/fuzz_input \
  $(pkg-config --cflags --libs eigen3 pugixml zlib muparser tomlplusplus)

fuzz() {
  mkdir -p "build/fuzz/$2"
  find tests/data/meshes examples/cases -name "*.$2" -size -20k -exec cp {} "build/fuzz/$2" \;
  VHI_FUZZ_FORMAT=$2 build/fuzz/fuzz_input "build/fuzz/$2" -max_total_time="$1" -max_len=8192 -timeout=20 \
    -artifact_prefix="build/fuzz/$2-" >"build/fuzz/$2.log" 2>&1 || { echo "$2: failed, see build/fuzz/$2.log"; return 1; }
  echo "$2: $(tail -n 1 "build/fuzz/$2.log")"
}
export -f fuzz
printf '%s\n' "${formats[@]}" | xargs -P "$(nproc)" -I{} bash -c "fuzz $seconds {}"
