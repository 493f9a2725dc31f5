"""Adds to an unpacked wheel the notices of what it bundles: notices.py FOLDER

They are the copyright files of the Debian packages, and the licences that those refer to.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

COMMON_LICENCES = Path("/usr/share/common-licenses")
COMPILED_IN = ["xxhash.h"]

PREFACE = """\
This wheel holds the following work of others, built by the system's distributor. Each package's
copyright file is in the folder of its name, and the licences that those refer to are in
common-licenses. On that system, `apt-get source SOURCE=VERSION` fetches a package's source.
The shared libraries are in rangefold.libs, where they may be replaced.

"""


def query(*words: str) -> str:
    return subprocess.check_output(["dpkg-query", *words], text=True)


def package_of(name: str) -> str:
    """The installed package that has a file of this name."""
    lines = query("--search", f"*/{name}").splitlines()
    found = {line.partition(": ")[0] for line in lines if re.search(r": (/usr)?/(lib|incl)", line)}
    # Packages for other architectures may have the same file.
    own = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    found = {package for package in found if package.endswith(f":{own}")} or found
    if len(found) != 1:
        sys.exit(f"cannot tell which package has {name}: {sorted(found)}")
    return found.pop()


def copy_notice(package: str, licences: Path) -> None:
    name = package.partition(":")[0]
    notice = Path("/usr/share/doc", name, "copyright").read_bytes()
    (licences / name).mkdir(parents=True, exist_ok=True)
    (licences / name / "copyright").write_bytes(notice)
    (licences / COMMON_LICENCES.name).mkdir(exist_ok=True)
    for cited in re.findall(rb"common-licenses/([\w.+-]*\w)", notice):
        shutil.copy(COMMON_LICENCES / cited.decode(), licences / COMMON_LICENCES.name)


def main(wheel: Path) -> None:
    (information,) = wheel.glob("*.dist-info")
    licences = information / "licenses"
    # auditwheel puts a hash into the name of each library.
    bundled = [re.sub(r"(-[0-9a-f]{8})+\.", ".", path.name) for path in wheel.glob("*.libs/*")]
    lines = []
    for name in sorted(bundled) + COMPILED_IN:
        package = package_of(name)
        copy_notice(package, licences)
        layout = "package ${Package}, source ${source:Package}=${source:Version}"
        lines.append(f"{name}: {query('--show', '--showformat', layout, package)}\n")
    (licences / "NOTICE").write_text(PREFACE + "".join(lines))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
