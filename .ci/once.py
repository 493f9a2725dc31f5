#!/usr/bin/python3
"""Leaves one command for each source in a compile_commands.json.

Kernels are compiled once for each instruction set. They keep the sets in turn, so that every header
in kernels/vector/ is still linted.
"""

import json
import sys
from pathlib import Path


def main(database: Path) -> None:
    commands: dict[str, list[object]] = {}
    for entry in json.loads(database.read_text()):
        commands.setdefault(entry["file"], []).append(entry)
    kept = [own[turn % len(own)] for turn, own in enumerate(commands.values())]
    database.write_text(json.dumps(kept))


main(Path(sys.argv[1]))
