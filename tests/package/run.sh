#!/usr/bin/env bash
# Uses vhi from outside the checkout: installed, and fetched from a git URL.
# Usage: tests/package/run.sh BUILD_FOLDER
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cmake --install "$1" --prefix "$scratch/prefix" >/dev/null
cp -r "$root/tests/package" "$scratch/user"
mkdir "$scratch/repository"
cp -r "$root"/{CMakeLists.txt,LICENSE,.cmake,include} "$scratch/repository"
cd "$scratch"
git -C repository init -q -b main
git -C repository add .
git -C repository -c user.name=vhi -c user.email= -c commit.gpgsign=false commit -q -m "A copy of the library"

for source in "-DCMAKE_PREFIX_PATH=$scratch/prefix" "-DVHI_REPOSITORY=file://$scratch/repository"; do
  rm -rf build
  cmake -S user -B build "$source" >/dev/null
  cmake --build build >/dev/null
  build/my_solver
done

if [[ -x $1/bin/vhi ]]; then
  prefix/bin/vhi solve prefix/share/vhi/cases/hertz.toml
  [[ -s hertz_out/solution.vtu ]]
fi
