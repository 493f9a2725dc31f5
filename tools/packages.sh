# shellcheck shell=bash
# Source this file, then call need_packages with the names of Debian packages, or need_venv for
# those of PyPI.

driver_packages=(build-essential cmake pkg-config libhwloc-dev libjemalloc-dev libxxhash-dev
    libpng-dev zlib1g-dev)
# shellcheck disable=SC2034 # for the scripts that source this one
test_packages=("${driver_packages[@]}" libcunit1-dev libgmp-dev libgeos-dev locales
    python3-numpy python3-pytest python3-dev python3-scipy python3-sklearn python3-pandas python3-shapely
    python3-venv libopenmpi-dev openmpi-bin iproute2 util-linux hostname)

# Runs apt-get with root's rights, without questions.
apt_as_root() {
    local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@")
    if [ "$(id -u)" -eq 0 ]; then
        "${command[@]}"
    else
        sudo "${command[@]}"
    fi
}

# Installs those of the packages that are missing. Without apt it names them and goes on, since
# the system may have them under other names.
need_packages() {
    if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
        echo "This needs your system's counterparts of these Debian packages: $*" >&2
        return 0
    fi
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
        echo "As root, run: apt-get install ${missing[*]}" >&2
        return 1
    fi
    echo "Installing ${missing[*]}" >&2
    apt_as_root update >&2 || echo "apt-get update failed; trying the lists at hand" >&2
    apt_as_root install -y --no-install-recommends "${missing[@]}" >&2
}

# Makes a virtual environment unless it is there, and installs what it lacks. That needs no network
# when the pinned versions are present. Usage: need_venv FOLDER PIP_ARGUMENT...
need_venv() {
    local venv=$1 is_new=false
    [ -x "$venv/bin/pip" ] || is_new=true
    # Python compiles the few modules that are imported; compiling all would double the wait.
    if { ! $is_new || /usr/bin/python3 -m venv "$venv"; } &&
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile "${@:2}" >&2; then
        return 0
    fi
    # An environment without its packages must not pass for a whole one.
    ! $is_new || rm -rf "$venv"
    return 1
}
