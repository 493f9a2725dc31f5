"""Writes a GeoPackage of one layer, which is named after the file."""

import contextlib
import itertools
import os
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyogrio

from .results import Results, Target
from .wire import Refusal, Wire
from .write_arrow import record_batches, schema_of
from .write_crs import parse_crs

# With these, SQLite and GDAL need no file but the database, and that only by its descriptor.
_SINGLE_FILE = {
    "OGR_SQLITE_JOURNAL": "MEMORY",
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
    "OGR_GPKG_ALLOW_THREADED_RTREE": "NO",
}


class _Draft(contextlib.ExitStack):
    """GDAL makes a database only under a name. That is removed as soon as GDAL has the file open,
    so that nothing stays behind if this process is killed."""

    def __init__(self) -> None:
        super().__init__()
        self._folder = self.enter_context(tempfile.TemporaryDirectory(prefix="rangefold-"))
        self.path = os.path.join(self._folder, "draft.gpkg")
        self._file: Any = None

    def take(self) -> Any:
        if self._file is None:
            self._file = self.enter_context(open(self.path, "rb"))  # noqa: SIM115
            shutil.rmtree(self._folder)
        return self._file


def _layer_name(path: str) -> str:
    name = os.fsencode(Path(path).stem).decode(errors="replace")
    return (
        name if re.match(r"(?!gpkg|sqlite_|rtree_)\w", name, re.IGNORECASE) else f"results_{name}"
    )


def write(wire: Wire, target: Target) -> int:
    crs = parse_crs(wire, target.crs)
    pyogrio.set_gdal_config_options(_SINGLE_FILE)
    warnings.simplefilter("ignore")
    results = Results(wire)
    geometry = results.free_name("geom")
    schema = schema_of(results, geometry)
    batches = record_batches(results, schema)
    first = list(itertools.islice(batches, 1))

    def feed() -> Iterator[Any]:
        draft.take()
        yield from itertools.chain(first, batches)

    with _Draft() as draft:
        try:
            pyogrio.write_arrow(
                pa.RecordBatchReader.from_batches(schema, feed()),
                draft.path,
                layer=_layer_name(target.path),
                driver="GPKG",
                geometry_name=geometry if results.geometry else None,
                geometry_type=results.geometry or None,
                crs=crs.to_wkt() if crs else None,
                layer_options={"FID": results.free_name("fid"), "GEOMETRY_NAME": geometry},
            )
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise Refusal(f"cannot write its draft in {tempfile.gettempdir()}: {error}") from error
        shutil.copyfileobj(draft.take(), target.file)
    return results.rows
