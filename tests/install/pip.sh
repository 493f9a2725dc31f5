#!/bin/bash
# Installs the Python package in each of the three ways, and imports it outside the checkout.
# The last way takes what is committed.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
/usr/bin/python3 -m venv venv
export PATH=$scratch/venv/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
# Unoptimised, since this is about packaging and each way compiles everything.
export SKBUILD_CMAKE_BUILD_TYPE=None CFLAGS='-O0 -DRF_FREE_INLINING'

pip wheel --quiet --no-deps --wheel-dir wheels "$root"
for source in wheels/rangefold-*.whl "$root" "git+file://$root"; do
    pip install --quiet "$source"
    [ "$(python -c 'import rangefold; print(rangefold.Index([1, 2, 4]).count(2, 1))')" = 2 ]
    ls venv/lib/python3*/site-packages/rangefold/py.typed >/dev/null
    pip uninstall --quiet --yes rangefold
    echo "installed and imported from $source"
done
