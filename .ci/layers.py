#!/usr/bin/python3
"""Checks that folders include each other one way: .ci/layers.py [ROOT]

No folders form a circle, and none includes from a floor above its own.
"""

import graphlib
import re
import sys
from pathlib import Path

FLOORS = [
    "engine/include",
    "alloc",
    "kernels",
    "engine/base",
    "engine/index",
    "engine/query",
    "engine/kinds",
    "tools",
    "bench",
]
# All of the library that the programs may see. They write files as it does.
OPEN_TO_PROGRAMS = ("engine/include", "engine/base/file")
SEARCHED = (".", "tools", "bench", "tools/random", *OPEN_TO_PROGRAMS)


def floor_of(folder: Path) -> int:
    for floor, name in enumerate(FLOORS):
        if folder.is_relative_to(name):
            return floor
    sys.exit(f"{folder} is on no floor")


def includes(root: Path, source: Path) -> list[Path]:
    """The project's headers that a source names, from the root."""
    found = []
    for name in re.findall(r'^#\s*include ["<](.+)[">]', source.read_text(), re.MULTILINE):
        places = [source.parent / name, *(root / folder / name for folder in SEARCHED)]
        found += [place.resolve().relative_to(root) for place in places if place.is_file()][:1]
    return found


def is_allowed(own: Path, other: Path) -> bool:
    programs = FLOORS.index("tools")
    if floor_of(own) >= programs > floor_of(other):
        return str(other) in OPEN_TO_PROGRAMS
    return floor_of(other) <= floor_of(own)


def faults(root: Path) -> list[str]:
    found = []
    uses: dict[Path, set[Path]] = {}
    for top in {name.split("/")[0] for name in FLOORS}:
        for source in sorted((root / top).rglob("*.[ch]*")):
            if source.suffix not in (".c", ".h", ".cpp", ".hpp"):
                continue
            own = source.parent.relative_to(root)
            for header in includes(root, source):
                uses.setdefault(own, set()).update({header.parent} - {own})
                if not is_allowed(own, header.parent):
                    found.append(f"{own / source.name} must not include {header}")
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as circle:
        names = " <- ".join(map(str, circle.args[1]))
        found.append(f"these folders include each other in a circle: {names}")
    return found


if __name__ == "__main__":
    tree = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent
    sys.exit("\n".join(faults(tree.resolve())) or None)
