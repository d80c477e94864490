#!/usr/bin/env bash
# Sourced by the other scripts: installs Debian's packages, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# shellcheck disable=SC2034  # The scripts that source this one use it.
build_packages=(g++ cmake ninja-build ccache libdeal.ii-dev openmpi-bin libopenblas-dev
  liblapacke-dev libsuitesparse-dev libmumps-dev libmetis-dev libmuparser-dev libsleef-dev
  libpugixml-dev nlohmann-json3-dev zlib1g-dev liblz4-dev liblzma-dev libteem-dev libnifti2-dev
  libtiff-dev libpng-dev mold pybind11-dev python3-dev python3-numpy)

# Open MPI refuses to start as root, as in a container, without these.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named packages that are missing.
require_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This system has no apt, so nothing is installed. These are Debian's names for what is" \
      "needed: $*" >&2
    return
  fi
  local package missing=()
  for package in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | head -n 1)" = installed ] ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0

  if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
    echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update -qq >&2 || true
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# A compiler can take 2 GiB on deal.II's headers.
n_compilers() {
  awk -v cores="$(nproc)" '/^MemTotal/ { n = int($2 / 2e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}

# Usage: build DIRECTORY TARGET [CMAKE OPTION]... It prints to stderr, which leaves stdout to emi.
build() {
  local directory=$1 target=$2 log
  shift 2
  if [ ! -f "$directory/build.ninja" ] || [ $# -gt 0 ]; then
    if ! log=$(cmake -S "$root" -B "$directory" -G Ninja "$@" 2>&1); then
      echo "$log" >&2
      exit 1
    fi
  fi
  # With paths relative to the root, another checkout can use the compiler's cache.
  CCACHE_BASEDIR=$root cmake --build "$directory" --target "$target" -j "$(n_compilers)" >&2
}
