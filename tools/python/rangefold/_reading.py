"""Reads files with the program's own readers, whose `dump` verb hands over raw arrays.

They run in a process of their own, so their signal handlers and threads stay out of Python.
"""

import errno
import glob
import io
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from rangefold._arrays import Array
from rangefold._crs import LONLAT
from rangefold._layer import Layer, unused_name
from rangefold._notes import note
from rangefold._shapely import POLYGON, Outlines, Parts

_NOTE, _FAILURE = "rangefold: note: ", "rangefold: "


class _Record(NamedTuple):
    role: str
    name: str
    values: Array


def _program() -> str:
    """The package's own, or that of the build which holds the package, before any other."""
    package = Path(__file__).absolute().parent
    own = [package / "bin" / "rangefold"]
    if package.parent.name == "python":
        own.append(package.parent.parent / "bin" / "rangefold")
    found = next(filter(None, map(shutil.which, [*map(str, own), "rangefold"])), None)
    if found is None:
        raise RuntimeError(
            f"reading a file takes the program {own[0]}, which pip builds only where it finds a "
            "C++ compiler and OpenMP; install those, and then the package again"
        )
    return found


def _records(stream: io.BufferedReader) -> Iterator[_Record]:
    """Stops at a record that is cut short, for which the program's status gives the reason."""
    while (line := stream.readline()).endswith(b"\n"):
        role, kind, name_size, size = line.decode().split()
        name = stream.read(int(name_size)).decode(errors="replace")
        raw = np.empty(int(size), np.uint8)
        if stream.readinto(raw.data) < len(raw):
            return
        if kind == "text":
            cells = [cell.decode(errors="replace") for cell in raw.tobytes().split(b"\xff")[:-1]]
            yield _Record(role, name, np.array(cells, object))
        else:
            yield _Record(role, name, raw if kind == "none" else raw.view(kind))


def _run(arguments: list[str]) -> tuple[list[_Record], int, str]:
    """The records, the exit status and the messages."""
    # Messages go to a file, as a second pipe could fill while the first is being read.
    with tempfile.TemporaryFile() as messages:
        with subprocess.Popen(
            [_program(), "dump", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=messages,
        ) as child:
            try:
                records = list(_records(cast(io.BufferedReader, child.stdout)))
            except BaseException:
                child.terminate()
                raise
        messages.seek(0)
        return records, child.returncode, messages.read().decode(errors="replace")


def _error(path: str, status: int, lines: list[str]) -> Exception:
    if not os.path.exists(path) and not glob.glob(path, recursive=True):
        return FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
    if os.path.exists(path) and not os.access(path, os.R_OK):
        return PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
    if status < 0 or not lines:
        return RuntimeError(f"{path}: the reader ended with the status {status}")
    return ValueError(_reworded("\n".join(lines).removeprefix(_FAILURE)))


def _reworded(message: str) -> str:
    return message.replace("--layer ", "layer= ").replace("--layer", "layer=")


def _fits_the_globe(layer: Layer) -> bool:
    rows = layer._parts.outlines.vertices if layer._parts else layer._points
    return rows is not None and not (np.abs(rows[:, :2]) > (360, 90.001)).any()


def _assemble(records: list[_Record]) -> Layer:
    facts = {role: name for role, name, _ in records}
    columns: dict[str, Array] = {}
    for role, name, values in records:
        if role == "column":
            columns[unused_name(name, columns)] = values
    layer = Layer(int(facts["rows"]), columns, facts.get("crs", ""))
    layer._named, layer._spatial = "unnamed" not in facts, "spatial" in facts
    if axes := [values for role, _, values in records if role == "axis"]:
        layer._points = np.stack(axes, axis=1, dtype=np.float64)
    if levels := [values for role, _, values in records if role == "polygons"]:
        vertices, *offsets = levels
        outlines = Outlines(vertices.reshape(-1, 2), *(own[:, None] for own in offsets))
        kinds = [values for role, _, values in records if role == "kinds"]
        layer._parts = Parts(
            outlines, kinds[0] if kinds else np.full(len(outlines.parts) - 1, POLYGON, np.uint8)
        )
    # GeoJSON is in longitude and latitude by its standard, but much of it is planar in practice.
    if "lonlat" in facts and _fits_the_globe(layer):
        layer._crs = LONLAT
    return layer


def read(
    path: str | os.PathLike[str],
    columns: str | Iterable[str] | None = None,
    *,
    layer: str | None = None,
) -> Layer:
    """Reads a file of any format that the rangefold program reads, and returns a `Layer`.

    path: a file, or a folder or a pattern of such files.
    columns: the names of those to read, in this order; by default all. The geometry is always read.
    layer: the layer or sheet, in a file that has several.
    """
    source = os.fsdecode(path)
    names = [] if columns is None else [columns] if isinstance(columns, str) else list(columns)
    if not all(isinstance(name, str) for name in names):
        raise TypeError("columns must be names; those of a file without any are column1, column2")
    if not isinstance(layer, str | None):
        raise TypeError(f"layer must be a name, not {layer!r:.60}")
    options = [] if layer is None else [f"--layer={layer}"]
    # To the program, a dash is standard input, and an empty name asks for no column.
    operands = ["./-" if source == "-" else source, *([] if columns is None else names or [""])]
    records, status, messages = _run([*options, "--", *operands])
    lines = messages.splitlines()
    if status != 0:
        raise _error(source, status, [line for line in lines if not line.startswith(_NOTE)])
    for line in filter(None, lines):
        note(_reworded(line.removeprefix(_NOTE)))
    result = _assemble(records)
    result._spatial &= columns is None  # so that x and y may be chosen from a cloud
    return result
