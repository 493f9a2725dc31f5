"""rangefold-convert read FORMAT: serves one file after another to tools/io/converted/.

Each order starts with a frame of integers, whose first says what it is.

OPEN   threads, header, whether to describe, whether to give notes. Then as text the format's key,
       its name, the layer and the path; without a path, the file's content follows.
READ   the first row and the end. A second frame says what is wanted of each row. The answer is
       batches, each of which starts with its number of rows, and then a 0.
CLOSE  has no answer.
WRITE  between files, makes this the command `write`. The output's descriptor follows, and then as
       text its format, its path and its CRS.
"""

import contextlib
import gc
import importlib
import os
import warnings
from collections.abc import Iterator
from types import ModuleType

from .sources import Opening, Source
from .wire import BYTES, Refusal, Wire

_OPEN, _READ, _CLOSE, _WRITE = range(4)

_READERS = {
    "parquet": "read_parquet",
    "arrow": "read_arrow",
    "geopackage": "read_gdal",
    "shapefile": "read_gdal",
    "zipped-shapefile": "read_gdal",
    "flatgeobuf": "read_gdal",
    "xlsx": "read_gdal",
    "laz": "read_laz",
}


def _reader(key: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.{_READERS[key]}")


def _local_path(wire: Wire, cleanup: contextlib.ExitStack) -> str:
    """A path that no library takes for a URL, an option or one of GDAL's virtual files."""
    path = wire.receive_text()
    if path:
        return "/." + (path if os.path.isabs(path) else os.path.join(os.getcwd(), path))
    copy = cleanup.enter_context(os.fdopen(os.memfd_create("content"), "wb"))
    copy.write(wire.receive(BYTES))
    copy.flush()
    return f"/proc/self/fd/{copy.fileno()}"


@contextlib.contextmanager
def _blaming(name: str) -> Iterator[None]:
    """What a library raises while it reads is nearly always about the file."""
    try:
        yield
    except (Refusal, MemoryError, ImportError):
        raise
    except BaseException as error:  # A panic in a library written in Rust is no Exception.
        cause = str(error).replace("/./", "/") or type(error).__name__
        raise Refusal(f"cannot read this file as {name}: {cause}") from error


def _serve_file(wire: Wire, order: list[int], cleanup: contextlib.ExitStack) -> None:
    _, threads, header, describes, gives_notes = order
    key, name, layer = wire.receive_text(), wire.receive_text(), wire.receive_text()
    opening = Opening(key, _local_path(wire, cleanup), layer, header, threads, cleanup)
    with _blaming(name):
        source: Source = _reader(key).open_source(opening)
        if describes:
            source.describe(wire)
        while not wire.at_end() and (order := wire.receive_integers())[0] == _READ:
            wanted = wire.receive_integers()
            while gives_notes and opening.notes:
                wire.note(opening.notes.pop(0))
            if order[1] < order[2]:
                source.send(wire, order[1], order[2], wanted)
            wire.send_integers(0)


def _write(wire: Wire) -> None:
    descriptor = wire.receive_descriptor()
    name, path, crs = wire.receive_text(), wire.receive_text(), wire.receive_text()
    writing = importlib.import_module(f"{__package__}.writing")
    writing.main(wire, [name, str(descriptor), path, crs, ""])


def main(wire: Wire, arguments: list[str]) -> None:
    warnings.simplefilter("ignore")
    # The program may start this early, so that the libraries load while it does other work.
    _reader(arguments[0])
    gc.freeze()
    gc.enable()
    while not wire.at_end():
        order = wire.receive_integers()
        if order[0] == _WRITE:
            _write(wire)
            return
        if order[0] != _OPEN:
            raise Refusal("the converter and the program are of different versions")
        with contextlib.ExitStack() as cleanup:
            _serve_file(wire, order, cleanup)
