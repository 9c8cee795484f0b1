#!/usr/bin/env bash
# Uses vhi from outside the checkout: compiled from a git URL, and header-only from an installation.
# With --all, instead: two bodies with both targets, from a package and from a git URL. That takes minutes.
# Usage: tests/package/run.sh BUILD_FOLDER [--all]
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

build=$(cd "$1" && pwd)
cmake --install "$build" --prefix "$scratch/prefix" >/dev/null
cp -r "$root/tests/package" "$scratch/user"
mkdir "$scratch/repository"
cp -r "$root"/{CMakeLists.txt,LICENSE,.cmake,include} "$scratch/repository"
cd "$scratch"
git -C repository init -q -b main
git -C repository add .
git -C repository -c user.name=vhi -c user.email= -c commit.gpgsign=false commit -q -m "A copy of the library"

build_and_run() {
  cmake -S user -B build "$@" >/dev/null
  cmake --build build >/dev/null
  build/my_solver
}

run_two_bodies() {
  cmake --build build --parallel "$(nproc)" --target two_bodies >/dev/null
  build/two_bodies
}

if [[ ${2:-} == --all ]]; then
  cpack --config "$build/CPackConfig.cmake" -B packed >/dev/null
  mkdir unpacked
  tar -xf packed/vhi-*.tar.gz -C unpacked --strip-components=1
  for source in "-DCMAKE_PREFIX_PATH=$scratch/unpacked" "-DVHI_REPOSITORY=file://$scratch/repository"; do
    for compiled in OFF ON; do
      rm -rf build
      cmake -S user -B build "$source" -DCOMPILED=$compiled >/dev/null
      run_two_bodies
      echo "Two bodies are solved with ${source%%=*} and COMPILED=$compiled."
    done
  done
  exit
fi

build_and_run "-DVHI_REPOSITORY=file://$scratch/repository" -DCOMPILED=ON -DCMAKE_UNITY_BUILD=ON
run_two_bodies
rm -rf build
build_and_run "-DCMAKE_PREFIX_PATH=$scratch/prefix"
[[ ! -e build/libvhi_compiled.a ]] # only a project that links it pays for it

# The header-only program holds no code of the features that it does not use.
nm -C build/my_solver >symbols.txt
grep -q 'vhi::detail::Newton' symbols.txt
if grep -E 'vhi::.*(Vem|Voronoi|Mortar|Estimator|Painter|Plot|Locator|MassAssembler|Conductor|FreeAssemblies|LagrangeSpace::|NodalPressures|LumpedRule|::bisect\b|uniqueness)' symbols.txt; then
  exit 1
fi

cmake -S user -B build -DCOMPILED=ON >/dev/null # fails if a source of vhi::compiled was not installed

if [[ -x $build/bin/vhi ]]; then
  prefix/bin/vhi solve prefix/share/vhi/cases/hertz.toml
  [[ -s hertz_out/solution.vtu ]]
fi
