#!/bin/bash
# Installs the Python package in each of the three ways, each with less to build from, and uses it
# outside the checkout. The last way takes what is committed.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
/usr/bin/python3 -m venv venv
export PATH=$scratch/venv/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
# Unoptimised, since this is about packaging and each way compiles everything.
export SKBUILD_CMAKE_BUILD_TYPE=None CFLAGS='-O0 -DRF_FREE_INLINING'
printf 'x\n1\n2\n4\n' >points.csv
gzip --keep points.csv

fail() {
    echo "$*" >&2
    exit 1
}

install() {
    pip install --quiet "$1"
    [ "$(python -c 'import rangefold; print(rangefold.Index([1, 2, 4]).count(2, 1))')" = 2 ]
    ls venv/lib/python3*/site-packages/rangefold/py.typed venv/bin/rangefold-convert >/dev/null
    echo "installed and imported from $1"
}

# Usage: expect_counts PROGRAM POINTS
expect_counts() {
    [ "$("$1" count "$2" -r 1 | xargs)" = 'count 2 2 1' ] || fail "$1 did not count $2"
}

# Usage: expect_refusal WORDS ARGUMENT...
expect_refusal() {
    local status=0
    venv/bin/rangefold "${@:2}" 2>message || status=$?
    if [ $status -ne 1 ] || ! grep -q "$1" message; then
        fail "rangefold ${*:2} gave status $status and: $(cat message)"
    fi
}

pip wheel --quiet --no-deps --wheel-dir wheels "$root"
install wheels/rangefold-*.whl
expect_counts venv/bin/rangefold points.csv.gz
pip install --quiet --no-deps --target target wheels/rangefold-*.whl
expect_counts target/bin/rangefold points.csv
pip uninstall --quiet --yes rangefold

# Of the libraries, pkg-config sees hwloc alone.
mkdir only-hwloc
grep -v '^Requires.private' "$(pkg-config --variable pcfiledir hwloc)/hwloc.pc" >only-hwloc/hwloc.pc
export PKG_CONFIG_LIBDIR=$scratch/only-hwloc
install "$root"
expect_counts venv/bin/rangefold points.csv
expect_refusal 'without zlib' count points.csv.gz -r 1
expect_refusal 'without zlib' sketch points.csv.gz --for box --abs-eps 1 -o sketch.rf
venv/bin/rangefold generate uniform -n 10 -o plane.npy
expect_refusal 'without libpng' count plane.npy --grid 4x4 -o map.png
[ ! -e map.png ] || fail "a picture that was refused left a file"
pip uninstall --quiet --yes rangefold

CXX=/bin/false install "git+file://$root"
[ ! -e venv/bin/rangefold ] || fail "there is a command without a program"
