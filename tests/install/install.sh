#!/bin/bash
# Installs the library, moves the installation, and uses it as an outside project would.
# Usage: install.sh BUILD_DIRECTORY LIBDIR
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
prefix=$scratch/moved
libraries=$prefix/$2
export PKG_CONFIG_PATH=$libraries/pkgconfig LD_LIBRARY_PATH=$libraries

fail() {
    echo "$*" >&2
    exit 1
}

# Prints the README's first code block in the given language.
readme_block() {
    awk -v fence='```'"$1" '$0 == fence {inside = 1; next} inside && /^```/ {exit} inside' \
        "$here/../../README.md"
}

expect_output() {
    local output
    output=$("$1")
    [ "$output" = "$2" ] || fail "$1 printed '$output', not '$2'"
}

# Usage: consume LANGUAGE COMPILER SOURCE OUTPUT
consume() {
    local build=$scratch/$1 flags
    cmake -S "$scratch/consumer" -B "$build" -DCMAKE_PREFIX_PATH="$prefix" -DLANGUAGE="$1" \
        -DSOURCE="$3"
    cmake --build "$build"
    expect_output "$build/consumer" "$4"

    read -ra flags <<<"$(pkg-config --cflags --libs rangefold)"
    "$2" "$scratch/consumer/$3" "${flags[@]}" -o "$build/through-pkg-config"
    expect_output "$build/through-pkg-config" "$4"
}

symbols() {
    if [ -e "$libraries/librangefold.a" ]; then
        nm --extern-only --format=just-symbols "$1" "$libraries/librangefold.a"
    else
        nm --dynamic --format=just-symbols "$1" "$libraries/librangefold.so"
    fi | sed 's/@.*//' | sort -u
}

check_symbols() {
    local defined called
    defined=$(symbols --defined-only)
    called=$(symbols --undefined-only)
    grep -qx rf_index_build <<<"$defined" || fail "rf_index_build is not defined"
    # Names with a dot are the compiler's own, and no C program can collide with them.
    if grep -v -e '^rf_' -e '^\.' <<<"$defined"; then
        fail "these global symbols lack the rf_ prefix"
    fi
    local prints='(__)?v?[fd]?printf(_chk)?|f?puts|f?putc|putchar|fwrite|perror|stdout|stderr'
    local exits='_?exit|_Exit|quick_exit|abort|raise|__assert_fail|v?(err|warn)x?|error'
    if grep -Ex "$prints|$exits" <<<"$called"; then
        fail "the library calls these, which print, exit or abort"
    fi
}

cmake --install "$1/engine/package" --prefix "$scratch/installed"
mv "$scratch/installed" "$prefix"
check_symbols

cp -r "$here/consumer" "$scratch/consumer"
readme_block c >"$scratch/consumer/readme.c"
consume C "${CC:-cc}" readme.c "$(readme_block text)"
# Each of 300 x 300 points finds itself, and each of 2 x 300 x 299 edges is found from both ends.
consume CXX "${CXX:-c++}" lattice.cpp $((300 * 300 + 4 * 300 * 299))

cd "$scratch/consumer"
read -ra flags <<<"$(pkg-config --cflags --libs rangefold)"
"${CC:-cc}" -shared -fPIC plugin.c "${flags[@]}" -o plugin.so
"${CC:-cc}" loader.c -pthread -ldl -o loader
OMP_NUM_THREADS=1,4 expect_output ./loader 11
