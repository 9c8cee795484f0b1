# The Debian and Ubuntu packages that the project's scripts need. Meant to be sourced.

build_packages=(g++ cmake ninja-build pkg-config libeigen3-dev libcli11-dev libtomlplusplus-dev
  libmuparser-dev libpugixml-dev zlib1g-dev)
test_packages=(catch2 git python3-meshio)
peer_packages=(python3-getfem python3-scipy libopenblas-dev gmsh calculix-ccx python3-meshio python3-vtk9)

# Installs those of its arguments that are missing, and says so.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get here, so these must already be installed: $*" >&2
    return
  fi
  local missing=() as_root=() package
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  # Older releases, such as Ubuntu 22.04, have no toml++. The build then fetches it.
  if [[ ${missing[*]} == *libtomlplusplus-dev* ]] && ! apt-cache show libtomlplusplus-dev >/dev/null 2>&1; then
    mapfile -t missing < <(printf '%s\n' "${missing[@]}" | grep -vx libtomlplusplus-dev)
    ((${#missing[@]})) || return 0
  fi
  echo "Installing with apt-get: ${missing[*]}"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Configures a build folder. A new one gets Ninja; an existing one keeps its generator.
configure() {
  local folder=$1 generator=()
  shift
  [[ -f $folder/CMakeCache.txt ]] || ! command -v ninja >/dev/null || generator=(-G Ninja)
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING -DVHI_FETCH_TOML=ON "$@"
}
