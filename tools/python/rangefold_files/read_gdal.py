"""Reads GeoPackage, Shapefile, FlatGeobuf and XLSX with GDAL, which is left no other driver."""

import contextlib
import os
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from .columns import numbers_of
from .geoarrow import Geometry
from .sources import DETECT_HEADER, HEADER_PRESENT, Opening, Source
from .tables import NUMBER, Batches, Table, cut
from .wire import Refusal

_DRIVERS = {"GPKG", "ESRI Shapefile", "FlatGeobuf", "XLSX"}
_DESCRIPTIONS = {
    "geopackage": "GeoPackage",
    "shapefile": "Shapefile",
    "zipped-shapefile": "zipped Shapefile",
    "flatgeobuf": "FlatGeobuf",
    "xlsx": "Excel workbook",
}
_SETTINGS = {
    "GDAL_DRIVER_PATH": "disable",
    "GDAL_PYTHON_DRIVER_PATH": "disable",
    "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO",
    "OGR_SQLITE_LOAD_EXTENSIONS": "",
    "SHAPE_RESTORE_SHX": "NO",
}


def _load_gdal() -> Any:
    os.environ.update(_SETTINGS)
    # pyogrio would import pyproj, for nothing that is used here.
    is_new = "pyproj" not in sys.modules
    sys.modules.setdefault("pyproj", None)  # type: ignore[arg-type]
    import pyogrio
    import pyogrio.raw

    if is_new:
        del sys.modules["pyproj"]
    # GDAL drops the drivers that this setting lists whenever it registers them.
    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(set(pyogrio.list_drivers()) - _DRIVERS)})
    pyogrio.core._register_drivers()
    if not set(pyogrio.list_drivers()) <= _DRIVERS:
        raise Refusal("this version of pyogrio cannot be kept to the drivers that are needed")
    return pyogrio


_pyogrio = _load_gdal()


def _checked(reader: pa.RecordBatchReader) -> Batches:
    """At a damaged feature GDAL logs an error, and gives a null or ends as if all were well."""
    while True:
        with _pyogrio._err.capture_errors():
            batch = next(reader, None)
            errors = list(_pyogrio._err._ERROR_STACK.get())
        if errors:
            raise errors[0]
        if batch is None:
            return
        yield batch


def _choose(opening: Opening, names: list[str], what: str) -> str:
    """--layer holds for every input of a run, so a file that has no choice is not bound by it."""
    listed = ", ".join(f'"{name}"' for name in names)
    alike = [name for name in names if name.casefold() == opening.layer.casefold()]
    if opening.layer in names:
        return opening.layer
    if len(alike) == 1:
        return alike[0]
    if not names:
        raise Refusal(f"it has no {what} with a table")
    if len(names) == 1:
        if opening.layer:
            opening.notes.append(
                f'has no {what} "{opening.layer}", so its only one, {listed}, is read'
            )
        return names[0]
    if opening.layer:
        raise Refusal(f'has no {what} "{opening.layer}"; it has {listed}')
    raise Refusal(
        f"has {len(names)} {what}s; choose one with --layer, or for queries --query-layer: {listed}"
    )


def _verbatim(path: str) -> str:
    """pyogrio reads ! and ? in a name as in a URL, but leaves GDAL's name for a stretch of it."""
    is_safe = _pyogrio.util.vsi_path(path) == path and not path.startswith("/proc/")
    return path if is_safe else f"/vsisubfile/0,{path}"


def _check_shapefile(header: bytes, size: int, parts: set[str]) -> None:
    """GDAL would give the shapes that are cut off as nulls."""
    if 2 * int.from_bytes(header[24:28], "big") > size:
        raise Refusal("the Shapefile is truncated: it is shorter than its header says")
    if ".shx" not in parts:
        raise Refusal("a Shapefile needs its .shx file beside it, under the same name")


def _locate_zipped(opening: Opening, descriptor: int) -> tuple[str, str]:
    with zipfile.ZipFile(opening.path) as archive:
        members = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
        shapes = [name for name in members if name.lower().endswith(".shp")]
        if not shapes:
            raise Refusal("this ZIP archive has parts of a Shapefile, but no .shp file")
        layers = {os.path.basename(name)[:-4]: name for name in shapes}
        if len(layers) < len(shapes):
            layers = {name[:-4]: name for name in shapes}
        layer = _choose(opening, list(layers), "layer")
        member = layers[layer]
        parts = {name[-4:].lower() for name in members if name[:-4] == member[:-4]}
        with archive.open(member) as shapefile:
            _check_shapefile(shapefile.read(100), archive.getinfo(member).file_size, parts)
    # GDAL remembers an archive's directory by its name, so no other may get this descriptor.
    return f"/vsizip/{{/proc/self/fd/{os.dup(descriptor)}}}/{member}", layer


def _locate(opening: Opening) -> tuple[str, str]:
    """The name by which GDAL opens the file, and the layer in it."""
    file = opening.cleanup.enter_context(open(opening.path, "rb"))  # noqa: SIM115
    if opening.key == "zipped-shapefile":
        return _locate_zipped(opening, file.fileno())
    if opening.key == "shapefile":
        stem = os.path.splitext(opening.path)[0]
        parts = {end.lower() for end in (".shx", ".SHX") if os.path.exists(stem + end)}
        _check_shapefile(file.read(100), os.path.getsize(opening.path), parts)
    if opening.key in ("shapefile", "flatgeobuf"):
        return _verbatim(opening.path), ""
    if opening.key == "xlsx":
        name = f"XLSX:/proc/self/fd/{os.dup(file.fileno())}"
    else:
        name = _verbatim(opening.path)
    # QGIS keeps its styles in a table of their own.
    layers = [layer for layer, _ in _pyogrio.list_layers(name) if layer != "layer_styles"]
    return name, _choose(opening, layers, "sheet" if opening.key == "xlsx" else "layer")


class Layer(Table):
    def __init__(self, opening: Opening) -> None:
        super().__init__(opening)
        self._name, layer = _locate(opening)
        self._layer = layer if layer and opening.key != "zipped-shapefile" else 0
        self._options: dict[str, str] = {}
        self._is_shapefile = opening.key.endswith("shapefile")
        self.description = _DESCRIPTIONS[opening.key] + (f', "{layer[:30]}"' if layer else "")
        if opening.key == "xlsx":
            self._choose_header()
        facts = _pyogrio.read_info(
            self._name, layer=self._layer, force_feature_count=True, **self._options
        )
        if opening.key == "flatgeobuf":
            # GDAL's shortcut garbles null geometries, which only a file without an index can have.
            is_indexed = facts["capabilities"]["fast_spatial_filter"]
            _pyogrio.set_gdal_config_options({"OGR_FLATGEOBUF_STREAM_BASE_IMPL": not is_indexed})
        self.rows = self._count_rows() if opening.key == "geopackage" else facts["features"]
        self._key = facts["fid_column"] if facts["fid_column"] not in facts["fields"] else ""
        with self._open(return_fids=bool(self._key)) as reader:
            fields = list(reader.schema)
        # GDAL puts the key first and the geometry last. The key goes after the other columns.
        shapes = [fields.pop()] if facts["geometry_type"] else []
        self._attributes = len(fields) - bool(self._key)
        self.schema = pa.schema((fields[1:] + fields[:1] if self._key else fields) + shapes)
        crs = facts["crs"] or ""
        if re.match(r'\w+\["Undefined (geographic |Cartesian )?SRS"', crs, re.IGNORECASE):
            crs = ""
        self.geometry = Geometry(len(fields), "wkb", crs) if shapes else None

    @contextlib.contextmanager
    def _open(self, **choices: Any) -> Iterator[pa.RecordBatchReader]:
        with _pyogrio.raw.open_arrow(
            self._name,
            layer=self._layer,
            use_pyarrow=True,
            datetime_as_string=True,
            **choices,
            **self._options,
        ) as (_, reader):
            yield reader

    def _count_rows(self) -> int:
        """The count that a GeoPackage stores is stale if a tool other than GDAL has changed it."""
        table = str(self._layer).replace('"', '""')
        counts = _pyogrio.raw.read(self._name, sql=f'SELECT COUNT(*) FROM main."{table}"')[3]
        return int(counts[0][0])

    def _choose_header(self) -> None:
        """The first row is the header if it has words and no number, whatever lies below it."""
        self.has_names = self.opening.header == HEADER_PRESENT
        if self.opening.header == DETECT_HEADER:
            self._options = {"HEADERS": "DISABLE"}
            with self._open(batch_size=1) as reader:
                top = [
                    str(cell)
                    for row in next(iter(reader), ())
                    for cell in row.to_pylist()
                    if cell is not None
                ]
            numbers = sum(bool(re.fullmatch(NUMBER, cell)) for cell in top)
            self.has_names = bool(top) and not numbers
            if 0 < numbers < len(top):  # GDAL goes by the types of the cells.
                self._options = {"HEADERS": "AUTO"}
                with self._open() as reader:
                    self.has_names = reader.schema.names[0] != "Field1"
        self._options = {"HEADERS": "FORCE" if self.has_names else "DISABLE"}

    def batches(self, fields: list[int], first: int, end: int, size: int) -> Batches:
        names = [self.schema.names[field] for field in fields if field < self._attributes]
        has_shapes = self.geometry is not None and fields[-1] >= self._attributes + bool(self._key)
        has_key = bool(self._key) and self._attributes in fields
        # Each batch has the feature's number, the attributes and the geometry.
        order = [*range(1, len(names) + 1), *[0] * has_key, *[len(names) + 1] * has_shapes]
        with self._open(
            columns=names,
            read_geometry=has_shapes,
            return_fids=True,
            skip_features=first,
            batch_size=size,
        ) as reader:
            for batch in self._until(_checked(reader), first, end):
                yield batch.select(order)

    def _until(self, reader: Batches, first: int, end: int) -> Batches:
        if self._is_shapefile:
            # Deleted records are counted but not given, so a share ends at a feature's number.
            for batch in reader:
                rows = int(np.searchsorted(numbers_of(batch.column(0)), end))
                yield batch.slice(0, rows)
                if rows < batch.num_rows:
                    break
            return
        for batch in cut(reader, first, first, end):
            first += batch.num_rows
            yield batch
        if first < end:
            raise Refusal(f"the file is damaged: it ends after {first} of its {self.rows} rows")


def open_source(opening: Opening) -> Source:
    return Layer(opening).find_columns()
