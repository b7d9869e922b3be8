#!/usr/bin/env bash
# Make a virtual environment with sparselp in it, and with CHOLMOD if this machine allows.
# Usage: scripts/setup.sh [FOLDER]     (default: .venv; $PYTHON chooses the interpreter)
set -euo pipefail
cd "$(dirname "$0")/.."
venv=${1:-.venv}
python=${PYTHON:-python3}

say() { printf 'setup: %s\n' "$*" >&2; }
has() { command -v "$1" >/dev/null; }

cholmod_folder() {
  local folder
  for folder in "${SUITESPARSE_INCLUDE_DIR:-}" \
    {"${CONDA_PREFIX:-/usr}",/usr,/usr/local,/opt/homebrew}/include{/suitesparse,}; do
    if [ -f "$folder/cholmod.h" ]; then
      echo "$folder"
      return
    fi
  done
  return 1
}

# Debian's SuiteSparse falls back on the reference BLAS, which is several times slower.
lacks_openblas() { has dpkg && ! PATH=$PATH:/sbin ldconfig -p | grep libopenblas >/dev/null; }

install_suitesparse() {
  local line root=sudo
  if has apt-get; then
    line="apt-get install -y libsuitesparse-dev libopenblas-dev"
  elif has dnf; then
    line="dnf install -y suitesparse-devel openblas-devel"
  elif has pacman; then
    line="pacman -S --needed --noconfirm suitesparse blas-openblas"
  elif has brew; then
    line="brew install suite-sparse" root=
  else
    say "for CHOLMOD, install SuiteSparse and OpenBLAS, then run scripts/setup.sh"
    return
  fi
  [ "$(id -u)" != 0 ] || root=
  # sudo -n never asks for a password: without the right, the line is only printed.
  if [ -z "$root" ] || sudo -n true 2>/dev/null; then
    say "running: $line"
    if has apt-get; then ${root:+sudo -n} apt-get update -qq || true; fi
    ${root:+sudo -n} env DEBIAN_FRONTEND=noninteractive $line >/dev/null && return
  fi
  say "for CHOLMOD on OpenBLAS, run: ${root:+sudo }$line && scripts/setup.sh"
}

# scikit-sparse 0.5 needs CHOLMOD 5.1 (SuiteSparse 7.4). Old releases state theirs in cholmod_core.h.
scikit_sparse_for() {
  awk '$1 == "#define" && $2 == "CHOLMOD_MAIN_VERSION" { major = $3 }
       $1 == "#define" && $2 == "CHOLMOD_SUB_VERSION" { minor = $3 }
       END { print (100 * major + minor >= 501 ? "scikit-sparse>=0.5" : "scikit-sparse>=0.4.16,<0.5") }' \
    "$1"/cholmod*.h
}

if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
  say "sparselp needs Python 3.11 or later; name one, as in: make demo PYTHON=python3.12"
  exit 1
fi
if ! cholmod_folder >/dev/null || lacks_openblas; then install_suitesparse; fi

[ -x "$venv/bin/pip" ] || "$python" -m venv "$venv"
install() { "$venv/bin/pip" install --quiet --disable-pip-version-check "$@"; }

# The build's tools stay in the environment, so that make can recompile one kernel at a time.
say "installing the build tools"
"$venv/bin/python" -c 'import tomllib
print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"], sep="\n")' \
  >"$venv/build-requirements.txt"
# pip would make bytecode on one core, and for these packages' own tests too.
install --no-compile --requirement "$venv/build-requirements.txt"
"$venv/bin/python" -m compileall -qq -j 0 -x /tests/ "$venv/lib" || true
say "compiling the kernels, which takes a few minutes the first time"
install --no-build-isolation --editable .

if folder=$(cholmod_folder); then
  requirement=$(scikit_sparse_for "$folder")
  say "building $requirement for the CHOLMOD in $folder"
  prefix=${folder%/include*}
  # It only passes arrays on to CHOLMOD, so optimising it would gain nothing.
  SUITESPARSE_INCLUDE_DIR=$folder SUITESPARSE_LIBRARY_DIR=${SUITESPARSE_LIBRARY_DIR:-$prefix/lib} \
    CFLAGS="${CFLAGS:-} -O0 -g0" CXXFLAGS="${CXXFLAGS:-} -O0 -g0" install "$requirement" && exit
fi
say "carrying on without CHOLMOD: the built-in factorisation takes its place"
