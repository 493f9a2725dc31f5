"""A source whose rows come as Arrow's batches, as those of every format but LAZ do."""

import contextlib
import itertools
import re
from collections.abc import Generator, Iterable, Iterator

import pyarrow as pa

from . import columns
from .geoarrow import Geometry, send_geometries
from .sources import BATCH_ROWS, Opening, Source
from .wire import Wire

Batches = Generator[pa.RecordBatch, None, None]

SAMPLE_ROWS = 1000

_GEOMETRY_NAME = r"(?i)(.*[_ ])?(geom|geometry|geog|geography|wk[bt]|shape)([_ ].*)?"
_AXIS_NAME = r"(?i)(.*[_ ])?([xyz]|lng|ra|dec|easting|northing)([_ ].*)?|.*(lat|lon).*"
_WKB_START = rb"(?s)\x01[\x01-\x07\xe9-\xef]...|\x00...[\x01-\x07\xe9-\xef]"
_WKT_START = r"(?i)\s*(SRID=\d+;)?((MULTI)?(POINT|POLYGON)[\sZM]*(\(|EMPTY)|0[01][0-9A-F]{40})"
NUMBER = r"\s*[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?\s*"


def cut(batches: Iterable[pa.RecordBatch], start: int, first: int, end: int) -> Batches:
    """The rows from `first` to `end`, of batches whose first row is `start`."""
    for batch in batches:
        low, high = max(first - start, 0), min(end - start, batch.num_rows)
        if low < high:
            yield batch.slice(low, high - low)
        start += batch.num_rows
        if start >= end:
            break


def overlapping(sizes: list[int], first: int, end: int) -> tuple[list[int], int]:
    """Which groups of these sizes hold the rows, and the row that the first of them starts at."""
    starts = [0, *itertools.accumulate(sizes)]
    groups = [i for i, size in enumerate(sizes) if size and first - size < starts[i] < end]
    return groups, starts[groups[0]] if groups else 0


class Table(Source):
    """A format sets the members below, and has `batches`."""

    description: str
    rows: int  # At most.
    schema: pa.Schema
    geometry: Geometry | None
    has_names = True

    def __init__(self, opening: Opening) -> None:
        self.opening = opening
        self._columns: list[columns.Column] = []
        pa.set_cpu_count(opening.threads)
        opening.cleanup.callback(pa.default_memory_pool().release_unused)

    def batches(self, fields: list[int], first: int, end: int, size: int) -> Batches:
        """Those fields, in rising order, of those rows. A batch should have about `size` rows."""
        raise NotImplementedError

    def _sample(self, field: int, patience: int) -> pa.Array:
        """The first values that are not null, sought in `patience` rows."""
        batches = self.batches([field], 0, min(self.rows, patience), SAMPLE_ROWS)
        with contextlib.closing(batches):
            for batch in batches if self.rows else ():
                array = batch.column(0)
                if array.null_count < len(array):
                    array = columns.plain(array).drop_null() if array.null_count else array
                    return columns.plain(array.slice(0, SAMPLE_ROWS))
        return pa.nulls(0)

    def _undeclared_geometry(self) -> Geometry | None:
        """A column of WKB or WKT that only its name and its first value show to be one."""
        for i, field in enumerate(self.schema):
            kind = columns.plain_type(field.type)
            is_text = columns.is_string(kind)
            if (is_text or columns.is_binary(kind)) and re.fullmatch(_GEOMETRY_NAME, field.name):
                for value in self._sample(i, BATCH_ROWS)[:1].to_pylist():
                    if re.match(_WKT_START, value) if is_text else re.match(_WKB_START, value):
                        return Geometry(i, "wkt" if is_text else "wkb")
        return None

    def _holds_numerals(self, column: columns.Column) -> bool:
        """Whether text stands for an axis. Other digits, such as postal codes, stay text."""
        kind = columns.plain_type(self.schema.field(column.field).type)
        if not columns.is_string(kind) or self.geometry:
            return False
        if not re.fullmatch(_AXIS_NAME, column.name):
            return False
        import pyarrow.compute as pc

        sample = self._sample(column.field, BATCH_ROWS)
        if len(sample) == 0:
            return False
        numbers = pc.match_substring_regex(sample, f"^(?:{NUMBER})$").true_count
        return bool(2 * numbers > len(sample))

    def find_columns(self) -> "Table":
        """The last step of opening. A geometry is no column, unless it is text."""
        self.geometry = geometry = self.geometry or self._undeclared_geometry()
        hidden = geometry.field if geometry and geometry.encoding != "wkt" else None
        for i, field in enumerate(self.schema):
            for column in columns.columns_of(field.name, field.type, i) if i != hidden else ():
                form = columns.DIGITS if self._holds_numerals(column) else column.form
                self._columns.append(column._replace(form=form))
        return self

    def describe(self, wire: Wire) -> None:
        geometry = self.geometry
        sample = self._sample(geometry.field, self.rows) if geometry else None
        wire.send_integers(self.rows, -1 if sample is None else len(sample))
        wire.send_text(self.description)
        wire.send_text(geometry.crs if geometry else "")
        wire.send_integers(*(column.form for column in self._columns))
        for column in self._columns:
            wire.send_text(column.name.replace("\0", "?") if self.has_names else "")
        if geometry and sample is not None and len(sample):
            send_geometries(wire, geometry, sample)
            if geometry.has_arcs and not _are_points(geometry, sample):
                self.opening.notes.append(
                    "its edges are declared as arcs on the globe, but are read as straight lines "
                    "in longitude and latitude; add vertices to long ones"
                )

    def _short_batches(self, fields: list[int], first: int, end: int) -> Iterator[pa.RecordBatch]:
        for batch in self.batches(fields, first, end, BATCH_ROWS):
            for row in range(0, batch.num_rows, BATCH_ROWS):
                yield batch.slice(row, BATCH_ROWS)

    def send(self, wire: Wire, first: int, end: int, wanted: list[int]) -> None:
        """`wanted` has whether the geometry is, and then the positions of columns."""
        geometry = self.geometry if wanted[0] else None
        chosen = [self._columns[position] for position in wanted[1:]]
        fields = sorted({item.field for item in (*chosen, geometry) if item}) or [0]
        for batch in self._short_batches(fields, first, end):
            arrays = dict(zip(fields, batch.columns, strict=True))
            wire.send_integers(batch.num_rows)
            for column in chosen:
                columns.send_column(wire, column, arrays[column.field])
            if geometry:
                send_geometries(wire, geometry, arrays[geometry.field])


def _are_points(geometry: Geometry, sample: pa.Array) -> bool:
    longest_point = 41  # Bytes of WKB, with an SRID, z and m.
    if geometry.encoding == "wkb":
        return bool(len(sample[0].as_py()) <= longest_point)
    return "point" in geometry.encoding
