#!/usr/bin/env bash
# Installs the packages that are missing, and builds. For Debian 12 and Ubuntu 24.04.
#   contrib/setup.sh               the program, linked as ./gsf_solver, and build/python/gsf
#   contrib/setup.sh test          the program and the tests, and runs the quick suite
#   contrib/setup.sh packages ...  only the packages, and any others that are named
set -euo pipefail
cd "$(dirname "$0")/.."

action=${1:-build}
case $action in
  build | test | packages) ;;
  *) echo "Usage: contrib/setup.sh [test | packages [name ...]]" >&2; exit 2 ;;
esac

for_tests=()
[[ $action == build ]] || for_tests=(python3-astropy python3-mpi4py python3-pandas python3-pip python3-venv)

missing=()
for package in ca-certificates cmake dpkg-dev file g++ git libdeal.ii-dev libgtest-dev \
  libopenblas0-pthread make openmpi-bin openssh-client pybind11-dev python3-dev python3-h5py \
  python3-matplotlib python3-numpy "${for_tests[@]}" "${@:2}"; do
  [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *'ok installed' ]] || missing+=("$package")
done
if ((${#missing[@]} > 0)); then
  as_root=(env DEBIAN_FRONTEND=noninteractive)
  ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get update
  "${as_root[@]}" apt-get install -y --no-install-recommends "${missing[@]}"
fi
[[ $action != packages ]] || exit 0

# A file that includes deal.II takes up to 2 GiB to compile.
jobs=$(awk -v cores="$(nproc)" '/^MemTotal/ { n = int($2 / 2097152); print n < 1 ? 1 : n < cores ? n : cores }' /proc/meminfo)
cmake -S . -B build
targets=(gsf_solver gsf_python)
[[ $action != test ]] || targets=(all)
cmake --build build --parallel "$jobs" --target "${targets[@]}"
ln -sf build/gsf_solver gsf_solver
if [[ $action == test ]]; then
  ctest --test-dir build --parallel "$jobs" --label-exclude long --output-on-failure
fi
