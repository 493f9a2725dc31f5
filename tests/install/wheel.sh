#!/bin/bash
# Builds the manylinux wheel, installs it in a root that has only Python, a shell and what the
# manylinux standard promises, and runs the README's examples there.
# Usage: wheel.sh [WHEEL]. It needs root's rights, or user namespaces.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT
root=$scratch/root

fail() {
    echo "$*" >&2
    exit 1
}

# Copies files into the root, with the shared libraries that they load.
copy_with_libraries() {
    { printf '%s\n' "$@" && ldd "$@" | grep -oP '/\S+(?= \(0x)'; } | sort -u |
        xargs cp --dereference --parents --target-directory "$root"
}

make_root() {
    local library modules
    library=$(/usr/bin/python3 -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')
    mkdir -p "$root"/{dev,proc,sys,tmp,work/tools}
    touch "$root"/dev/{null,urandom}
    # With their times, so that the compiled modules stay valid.
    tar -C / -c "${library#/}" usr/share/python-wheels | tar -C "$root" -x
    # Tk, where it is installed, would bring libpng along.
    mapfile -t modules < <(find "$library/lib-dynload" -name '*.so' ! -name '_tkinter*')
    copy_with_libraries /usr/bin/python3 /bin/{bash,sh} "${modules[@]}" \
        /usr/lib/"$(cc -dumpmachine)"/lib{stdc++.so.6,dl.so.2,pthread.so.0,rt.so.1,util.so.1}
    if find "$root" | grep -E 'lib(hwloc|udev|gomp|jemalloc|png)'; then
        fail "the root has libraries that the wheel must bring"
    fi
    cp -r "$checkout"/{README.md,tests/install/installed.py} "$root/work"
    cp -r "$checkout/tools/demo-data" "$root/work/tools"
}

# The mounts belong to a namespace that ends with the command.
inside() {
    local rights=()
    [ "$(id -u)" -eq 0 ] || rights=(--map-root-user)
    # shellcheck disable=SC2016 # the inner shell expands these
    unshare "${rights[@]}" --mount --pid --fork --mount-proc="$root/proc" sh -ec '
        for device in null urandom; do mount --bind /dev/$device "$0/dev/$device"; done
        mount --rbind /sys "$0/sys"
        exec env -i LANG=C.UTF-8 "$(command -v unshare)" --root "$0" --wd /work "$@"' "$root" "$@"
}

wheel=${1:-$("$checkout/tools/wheel/build" "$scratch/dist")}
[[ $wheel = *-abi3-manylinux* ]] || fail "$wheel is no manylinux wheel"
make_root
/usr/bin/python3 -m venv "$scratch/venv"
"$scratch/venv/bin/pip" download --quiet --disable-pip-version-check --only-binary :all: \
    --constraint "$checkout/tests/files/requirements.txt" --dest "$root/wheels" "${wheel}[files]"

# The name has characters that a pattern of files would misread.
venv='/opt/{an,env}[1]'
install=("$venv/bin/python" -m pip install --quiet --no-compile --no-index --find-links /wheels)
inside /usr/bin/python3 -m venv "$venv"
inside "${install[@]}" rangefold
inside "$venv/bin/python" installed.py plain
inside "${install[@]}" 'rangefold[files]'
inside "$venv/bin/python" installed.py files
echo "installed $(basename "$wheel") and ran the README's examples"
